"""A supercritical CO2 recompression cycle."""
