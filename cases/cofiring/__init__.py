"""An extraction-condensing plant that cofires biomass, and the study of its share of a network's peak."""
