"""A plant as the user puts it together: units, connections, and what is given."""
