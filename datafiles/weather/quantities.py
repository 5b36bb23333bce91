"""What the columns of a weather table hold, by the names that publishers give them."""

from __future__ import annotations

import re
from typing import NamedTuple

from ..cells import split_header, without_accents
from ..table import Sheet


class Observed(NamedTuple):
    """`names` are in lower case, with no accents and no signs. Outside `low` and `high`, a value is not weather."""

    unit: str
    low: float
    high: float
    names: str


_SUNLIGHT = ("W/m²", -50, 1600)
QUANTITIES = {
    "T_ambient": Observed(
        "°C",
        -90,
        70,
        "t ambient|temp air|dry bulb(?: temperature)?|t2m|t|temp|temperature(?: 2m)?"
        "|(?:air|outdoor|ambient) temperature|(?:ilman )?lampotilan?|luf?ttemperatur",
    ),
    "relative_humidity": Observed(
        "",
        0,
        1.1,
        "relative ?humidity(?: 2m)?|humidity|rhum|rh|rf|suhteelli[a-z]+ kosteu[a-z]+|relativ (?:luft)?fuktighet",
    ),
    "p_ambient": Observed("bar", 0.3, 1.2, "p ambient|(?:atmospheric |surface |station )?pressure|sp|p"),
    "p_sea_level": Observed(
        "bar", 0.8, 1.2, "p sea level|pressure msl|(?:ilmanpaine|lufttryck).*|(?:air )?pressure at sea level"
    ),
    "ghi": Observed(*_SUNLIGHT, "ghi|g h|shortwave radiation|global (?:radiation|stralning)|kokonaissateilyn?"),
    "dhi": Observed(*_SUNLIGHT, "dhi|gd h|diffuse radiation|diffus stralning|hajasateilyn?"),
    "dni": Observed(
        *_SUNLIGHT, "dni|gb n|direct normal irradiance|direct solar radiation|suoran? (?:auringon)?sateilyn?"
    ),
    "bhi": Observed(*_SUNLIGHT, "bhi|direct radiation"),
    "T_dew": Observed("°C", -100, 50, "t dew|temp dew|dew ?point(?: 2m| temperature)?|kastepiste(?:lampotila|en)?"),
    "wind_speed": Observed("m/s", 0, 100, "wind ?speed(?: 10m)?|wspd|ws(?:10m)?|(?:keski)?tuulen nopeus"),
}


def is_sunlight(quantity: str) -> bool:
    return QUANTITIES[quantity].unit == "W/m²"


def named_columns(sheet: Sheet, renamed: dict[str, str] | None = None) -> dict[str, list[int]]:
    """The columns that may hold each quantity. `renamed` has the names that mean something else in this format."""
    found: dict[str, list[int]] = {}
    for i, header in enumerate(sheet.header):
        name = " ".join(re.findall("[a-z0-9]+", without_accents(split_header(header)[0]).lower()))
        name = re.sub("^(?:average|mean) | (?:mean|keskiarvo)$", "", name)
        for quantity, observed in QUANTITIES.items():
            if re.fullmatch(observed.names, (renamed or {}).get(name, name)):
                found.setdefault(quantity, []).append(i)
    return found
