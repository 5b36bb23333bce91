"""What engineers take from a plant as built: correction curves, and a model for dispatch tools."""
