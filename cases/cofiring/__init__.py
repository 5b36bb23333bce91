"""An extraction-condensing plant that cofires biomass, and the study of its share of a network's peak."""

from ..entries import Publication
from . import plant, study

PUBLICATION = Publication(place=5, cases={"cofiring": plant.CASE}, studies={"cogeneration-share": study.STUDY})
