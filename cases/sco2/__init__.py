"""A supercritical CO2 recompression cycle."""

from ..entries import Case, Publication
from . import plant

PUBLICATION = Publication(
    place=9,
    cases={
        "sco2-recompression": Case(
            "Supercritical CO2 recompression cycle (Penkuhn and Tsatsaronis)",
            {"base": "100 MW"},
            plant.build,
            plant.figures,
        )
    },
)
