"""The Admont biomass ORC plant."""
