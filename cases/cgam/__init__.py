"""The CGAM gas-turbine cogeneration benchmark."""
