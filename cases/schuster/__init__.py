"""Three small ORC plants: on a biogas engine, on wood pellets, and on the sun."""

from ..entries import Publication
from . import biogas_orc, micro_chp, solar_desalination, solar_desalination_year

PUBLICATION = Publication(
    place=7,
    cases={"biogas-orc": biogas_orc.CASE, "micro-chp": micro_chp.CASE, "solar-desalination": solar_desalination.CASE},
    studies={"solar-desalination-year": solar_desalination_year.STUDY},
)
