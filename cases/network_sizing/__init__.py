"""The sizing of a CHP plant for a small heat network."""

from ..entries import Publication
from . import study

PUBLICATION = Publication(place=4, studies={"network-sizing": study.STUDY})
