"""The Krosno biomass ORC plant, and the study of its size."""

from ..entries import Publication
from . import plant, sizing

PUBLICATION = Publication(place=2, cases={"krosno": plant.CASE}, studies={"krosno-sizing": sizing.STUDY})
