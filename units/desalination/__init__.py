"""Units that make fresh water."""
