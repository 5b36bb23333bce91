"""The Krosno biomass ORC plant, and the study of its size."""
