"""The instruction set that expressions, the tape and the kernel share."""

ADD, SUB, MUL, DIV, MIN, MAX, WHERE = ARITHMETIC = tuple(range(7))
POW, EXP, LOG, SQRT, SIGNED_SQRT, SIGNED_SQUARE, ABS = ELEMENTARY = tuple(range(7, 14))

# An inverse solves for the table's last argument.
CURVE, CURVE_INVERSE, SURFACE, SURFACE_INVERSE = LOOKUPS = tuple(range(14, 18))

# An inner iteration: TRIAL opens it, and ROOT jumps back until the expression between them is zero.
TRIAL, ROOT = 18, 19

# A number from 0 to 1 that differs from one cold start to the next.
DRAW = 20

# A loop that samples a function; see `interval.py`.
PROBE, CARRY = 21, 22
LOWEST, RECIPROCAL = SAMPLED = 23, 24

# Only the scheduler writes these. They give no value.
SKIP_UNLESS, SKIP_IF, STORE, STORE_ANY, CHECK = STATEMENTS = tuple(range(25, 30))

# These are never executed.
CONSTANT, SYMBOL = LEAVES = 30, 31
