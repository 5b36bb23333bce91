"""Four wood-fired steam CHP plants, and the study of their process changes."""

from functools import partial

from ..entries import Case, Publication
from . import plant, process_changes_published, published

PUBLICATION = Publication(
    place=3,
    cases={
        name: Case(
            f"Wood-fired steam CHP plant of {name.removeprefix('steam-')} MW (VTT, chapter 4)",
            plant.variants(name),
            partial(plant.build, name),
            partial(published.figures, name),
            combinable=True,
        )
        for name in plant.PLANTS
    },
    studies={"process-changes": process_changes_published.STUDY},
)
