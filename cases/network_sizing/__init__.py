"""The sizing of a CHP plant for a small heat network."""
