"""Three small ORC plants: on a biogas engine, on wood pellets, and on the sun."""
