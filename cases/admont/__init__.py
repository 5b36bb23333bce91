"""The Admont biomass ORC plant."""

from ..entries import Case, Publication
from . import plant, published

PUBLICATION = Publication(
    place=1,
    cases={
        "admont": Case(
            "Admont biomass ORC plant (VTT, chapter 5)",
            {name: variant.description for name, variant in plant.VARIANTS.items()},
            plant.build,
            published.figures,
        )
    },
)
