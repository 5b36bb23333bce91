"""Units that carry, divide, join and hold streams."""
