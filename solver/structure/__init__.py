"""Which equation determines which unknown, in what order, and from which start."""
