"""The heat supply of an industrial district."""

from ..entries import Publication
from . import study

PUBLICATION = Publication(place=6, studies={"industrial-district": study.STUDY})
