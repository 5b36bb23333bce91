"""From a plant to a model: its equations, traced and ordered for one choice of what is given."""
