"""The one table of units of measure, as the trade writes them in values, plant files and headers.

It says how a unit is spelt. What it is worth is left to pint, which also knows all of SI.
"""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

# The usual units of each quantity. These are known in a header even with no brackets, in any case, and with _ for /.
USUAL = {
    "temperature": ("°C", "°F", "degC", "degF", "celsius", "fahrenheit", "kelvin"),
    "pressure": ("bar", "mbar", "Pa", "hPa", "kPa", "MPa", "psi", "mmHg", "inHg"),
    "energy": ("Wh", "kWh", "MWh", "GWh", "kJ", "MJ", "GJ", "kcal", "Mcal", "Gcal")
    + ("Btu", "kBtu", "MBtu", "MMBtu", "therms", "Dth"),
    "power": ("kW", "MW", "GW", "kilowatt", "kilowatts", "megawatt", "megawatts", "Btuh", "MBH", "MMBH"),
    "mass flow": ("kg/s", "kg/h", "t/h", "lb/s", "lb/h", "lb/hr", "klb/h", "klb/hr", "Mlb/h", "Mlb/hr", "kpph"),
    "volume": ("m³", "m³/s", "m³/h", "m³/kg", "l/s", "gpm", "cfm"),
    "density": ("kg/m³", "g/cm³", "kg/l", "kg/dm³", "g/ml", "lb/ft³"),
    "enthalpy": ("kJ/kg", "J/kg", "MJ/kg", "kcal/kg", "Btu/lb"),
    "heat capacity": ("kJ/(kg K)", "J/(kg K)", "kcal/(kg K)", "J/(g K)", "Btu/(lb °F)"),
    "viscosity": ("Pa s", "mPa s", "uPa s", "kg/(m s)", "N s/m²"),
    "kinematic viscosity": ("m²/s", "mm²/s"),
    "conductivity": ("W/(m K)", "mW/(m K)", "Btu/(h ft °F)"),
    "irradiance": ("W/m²", "kW/m²", "Wh/m²"),
    "others": ("%", "rpm"),
}
# These are words or symbols too, so they count only where a unit is expected, and in this case.
SHORT = {
    "temperature": ("C", "F", "K", "oC"),
    "pressure": ("atm", "at", "ata", "Torr"),
    "energy": ("therm", "J", "TJ"),
    "power": ("W", "hp", "PS", "TR", "ton", "tons"),
    "mass flow": ("tph", "pph"),
    "viscosity": ("cP",),
    "kinematic viscosity": ("cSt",),
    "others": ("mm", "cm", "lx", "°", "degrees"),
}

_GAUGE, _ABSOLUTE = "gauge|g|ü", "abs|a"
DATUM = rf" ?(?:{_GAUGE}|{_ABSOLUTE})| ?\((?:{_GAUGE}|{_ABSOLUTE})\)"
OF_HEAT_OR_POWER = r"_?(?:th|el?)"
_PRESSURE = r"m?bar|psi|[hkM]?Pa|at|kgf?/cm[2²]"

# Whole units or parts of them, in this order.
_PHRASES = (
    (r"^(?:C|oC|℃)$|(?i:(?:[°º]|\bdeg(?:rees?)?|\bgrad)[ _]?C(?:elsius)?\b)", " degC"),
    (r"^(?:F|℉)$|(?i:(?:[°º]|\bdeg(?:rees?)?|\bgrad)[ _]?F(?:ahrenheit)?\b)", " degF"),
    (r"^R$", "degR"),
    (r"(?<=/)M(?=\^?[23²³])", "m"),  # a header in capitals
    (rf"(?i)^ ?({_PRESSURE}) ?(?:{_ABSOLUTE}|\((?:{_ABSOLUTE})\))$", r"\1"),
    (r"(?i)(?<![a-z])([kMG]Wh?)(?:[_ ]?(?:th|el?|t)|\((?:th|el?|t)\))(?=$|/)", r"\1"),
    (r"(?<=[^\W\d]|[23])-(?=[^\W\d]| deg)", " "),  # Btu/lb-F
    (r"(?<=/)(k?g|lb|m|m2|m²)([KCF])$", r"\1 \2"),
    (r"(?<=[^\W\d]|[23])([ ·.*]+)([CF])(?=\)?$)", r" deg\2"),
    (r"^([^/]+)/([^/()]*[^/() ·.*])[ ·.]+(K|deg[CFR])$", r"\1/(\2 \3)"),  # all after the stroke is below it
    (r"\b([cdm]?m|ft|in)([23])\b", r"\1**\2"),
    (r"^-$", ""),
    (r"^(?:1? ?/ ?)(s|min|second|minute)$", r"\1**-1"),
    (r"(?i)^kg/cm(?:\*\*2|²)$", "kgf/cm**2"),
    (r"(?i)\b(short|long|metric) tons?\b", lambda found: f"{found[1].lower()}_ton"),
    (r"(?i)\btons? (?:of )?refrigeration\b", "refrigeration_ton"),
    (r"^(?:T|to)(?=/(?:h|hr|d)$)", "t"),
    (r"(?i)^(mm|in|ft|m) ?(?:H2O|WC|WS|WG)$", lambda found: f"{found[1].lower()}H2O"),
)

# Single words, and what pint calls them.
_WORDS = {
    **{f"(?i:{name})": name for name in ("bar", "kPa", "hPa", "psi", "kW", "kWh", "GW", "GWh", "kJ", "GJ", "kg")},
    **{f"(?i:{name}s?)": name for name in ("kilowatt", "megawatt", "celsius", "fahrenheit", "kelvin", "therm")},
    "Mpa|MPA|mpa": "MPa",
    "MBAR": "mbar",
    "Mw": "MW",
    "MWH|Mwh|mwh": "MWh",
    "Mj|mj": "MJ",
    "WH|wh": "Wh",
    "(?i:hrs?)": "h",
    "(?i:lbs?|lbm)": "lb",
    "(?i:klbs?)": "klb",
    "(?i:MMlbs?)": "megapound",
    "(?i:tph)": "t/h",
    "(?i:pph)": "lb/h",
    "(?i:kpph)": "klb/h",
    # Engineers' calorie is the steam tables', of 4.1868 J. That of pint is the chemists', of 4.184 J.
    "cal|calories?": "cal_it",
    "(?i:kcal|kilocalories?)": "kcal_it",
    "Mcal|MCal|MCAL|megacalories?": "Mcal_it",
    "(?i:Gcal|gigacalories?)": "Gcal_it",
    "(?i:Btus?)": "Btu",
    "(?i:kBtus?)": "kBtu",
    "(?i:MMBtus?|Dth|de[ck]atherms?)": "megaBtu",
    "(?i:Btuh)": "(Btu/h)",
    "(?i:MBH|kBtuh)": "(kBtu/h)",
    "(?i:MMBH|MMBtuh)": "(megaBtu/h)",
    "TR|RT": "refrigeration_ton",
    "PS": "metric_horsepower",
    "ata": "at",
    "USgal": "US_liquid_gallon",
    "UKgal": "imperial_gallon",
    "(?i:gpm)": "US_liquid_gallon/min",
    "(?i:cfm)": "ft**3/min",
    "(?i:lpm)": "l/min",
    "(?i:percent|prozent)": "%",
}


class Ambiguity(NamedTuple):
    """A word with two meanings. The first is the one that is taken."""

    word: str
    first: str
    second: str
    why: str


_THOUSAND, _CASE = "In US practice M is a thousand", "A prefix's case is easily mistyped"
_TONS = "A ton is 907 kg in the US and 1,000 kg elsewhere"
_TON = r"(?i:tons?)|mt|MT"
_AMBIGUOUS = (
    Ambiguity("M(?i:Btus?)|mbtu", "MMBtu", "kBtu", _THOUSAND),
    Ambiguity("M(?i:lbs?)", "MMlb", "klb", _THOUSAND),
    Ambiguity("mBtu|mBTU", "milliBtu", "kBtu", _THOUSAND),
    Ambiguity("mlbs?", "millipound", "klb", _THOUSAND),
    Ambiguity("Mgal", "megaUS_liquid_gallon", "kiloUS_liquid_gallon", _THOUSAND),
    Ambiguity("gal|gallons?", "USgal", "UKgal", "The imperial gallon is a fifth larger"),
    Ambiguity("(?i:tons?)", "short_ton", "t", _TONS),
    Ambiguity("mt", "kg", "t", "It stands for the metric ton too"),
    Ambiguity("ktons?", "kiloshort_ton", "kilotonne", _TONS),
    Ambiguity("mW(?!.*/.*m)", "milliwatt", "MW", _CASE),
    Ambiguity("mWh", "milliwatt_hour", "MWh", _CASE),
    Ambiguity("mJ", "millijoule", "MJ", _CASE),
    Ambiguity("mPa$", "millipascal", "MPa", _CASE),
    Ambiguity("Mbar", "megabar", "mbar", _CASE),
)
_REFUSED = {
    rf"(?:{_TON})\b.*": "t for the metric tonne, short_ton for 2,000 lb, or TR for the ton of refrigeration",
    "mW|mw": "MW for megawatts",
    "(?i:bhp)": "hp for brake horsepower, or boiler_horsepower",
    "(?i:MBtuh)": "kBtu/h for a thousand Btu an hour, or MMBtu/h for a million",
    r"(?:[NS]m\^?[3³]|(?i:M{0,2}scf[mhd]?))(?:/.*)?": "it by mass, as a standard volume has several reference states",
}


def _whole(word: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W\d])(?:{word})(?![^\W\d²³])")


_WHOLE_WORDS = [(_whole(word), name) for word, name in _WORDS.items()]


def way_out_of(unit: str) -> str | None:
    """What to write in place of a unit that is too easily misread to be taken."""
    return next((meant for pattern, meant in _REFUSED.items() if re.fullmatch(pattern, unit)), None)


def above_atmosphere(unit: str) -> str | None:
    """The unit in which a gauge pressure counts, if it is one."""
    found = re.fullmatch(rf"(?i)({_PRESSURE}) ?(?:{_GAUGE}|\((?:{_GAUGE})\))", unit)
    return found[1] if found else None


def readings(unit: str) -> tuple[str, str | None, str]:
    """The unit with no ambiguous word; its other reading, if it has one; and why it has."""
    if re.match(r"(?i)[kMG]?(?:J|Wh?|cal|g)\b|m[3³]|l/", unit):  # beside a metric unit, a ton is the tonne
        unit = _whole(rf"(?<!short )(?<!long )(?<!metric )(?:{_TON})").sub("t", unit)
    for ambiguity in _AMBIGUOUS:
        word = _whole(rf"(?<!short )(?<!long )(?<!metric )(?:{ambiguity.word})")
        if word.search(unit):
            first, second = (readings(word.sub(name, unit))[0] for name in (ambiguity.first, ambiguity.second))
            return first, second, ambiguity.why
    return unit, None, ""


def for_pint(unit: str) -> str:
    for phrase, standard in _PHRASES:
        unit = re.sub(phrase, standard, unit).strip()
    for word, name in _WHOLE_WORDS:
        unit = word.sub(name, unit)
    return unit


def in_words(*quantities: str) -> str:
    """A pattern for the usual units of these quantities, however a header parts their pieces. It ignores case."""

    def pattern(unit: str) -> str:
        top, _, bottom = unit.partition("/")
        above = "[ _·*-]".join(map(re.escape, top.split(" ")))
        if below := "[ _·*-]?".join(map(re.escape, bottom.strip("()").split(" "))):
            above += rf"[/_](?:{below}|\({below}\))"
        return above.replace("²", r"(?:\^?2|²)").replace("³", r"(?:\^?3|³)").replace("°", "[°º] ?")

    units = [unit for quantity in quantities for unit in USUAL[quantity]]
    return f"(?:{'|'.join(map(pattern, sorted(units, key=len, reverse=True)))})"


def letters(text: str) -> str:
    """A unit with no case, spaces or signs: kgm3 for kg/m³. Below a stroke, a degree is a kelvin."""
    bare = re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKC", text).lower().replace("μ", "u"))
    return re.sub("hr", "h", re.sub("(?<=[gm])(?<!^deg)(?:deg)?c$", "k", bare))


def by_letters(quantity: str) -> dict[str, str]:
    """The units of a quantity by their `letters`, for a header whose quantity is known."""
    units = (*SHORT.get(quantity, ()), *USUAL[quantity])
    absolute = {f"{letters(unit)}a": unit for unit in USUAL[quantity] if quantity == "pressure"}
    return absolute | {letters(unit): unit for unit in units}
