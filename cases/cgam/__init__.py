"""The CGAM gas-turbine cogeneration benchmark."""

from ..entries import Case, Publication
from . import plant

PUBLICATION = Publication(
    place=8,
    cases={
        "cgam": Case(
            "CGAM gas-turbine cogeneration benchmark",
            {"base": "30 MW and 14 kg/s of steam"},
            plant.build,
            plant.figures,
        )
    },
)
