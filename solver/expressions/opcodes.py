"""The instruction set that expressions, the tape and the kernel share."""

# Arithmetic, in one range so that the kernel can test for it at once.
ADD, SUB, MUL, DIV, MIN, MAX, WHERE = range(7)
POW, EXP, LOG, SQRT, SIGNED_SQRT, ABS = range(7, 13)

# Table look-ups. An inverse solves for the table's last argument.
CURVE, CURVE_INVERSE, SURFACE, SURFACE_INVERSE = range(13, 17)
LOOKUPS = (CURVE, CURVE_INVERSE, SURFACE, SURFACE_INVERSE)

# An inner iteration: TRIAL opens it, and ROOT jumps back until the expression between them is zero.
TRIAL, ROOT = 17, 18

# A number from 0 to 1 that differs from one cold start to the next.
DRAW = 19

# Statements, which only the scheduler writes.
SKIP_UNLESS, SKIP_IF, STORE, STORE_ANY, CHECK = range(20, 25)

# Leaves, which are never executed.
CONSTANT, SYMBOL = 25, 26
