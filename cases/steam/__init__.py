"""Four wood-fired steam CHP plants, and the study of their process changes."""
