"""What a unit is made of: ports, quantities, curves, its role and its symbol."""
