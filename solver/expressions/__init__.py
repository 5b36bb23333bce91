"""Symbolic values, the checks and splines written with them, and the tape that records them."""
