"""Gas mixtures, and the fuels that burn to them."""
