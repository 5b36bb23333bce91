"""Fill in the manual's generated tables and its programs' output: python docs/generate.py [--quick] [FILE ...]

A table stands between the lines <!-- generated: NAME --> and <!-- end -->.
--quick leaves out the ledger, which takes minutes. Naming pages or examples leaves out all others.
"""

import inspect
import re
import sys
from argparse import ArgumentParser
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from pathlib import Path

import printed
from equations import equations_of
from unit_examples import LIBRARY, example_plant

from stodola import units
from stodola.cases import case, validate
from stodola.cases.krosno.published import characteristic
from stodola.cli.text import number
from stodola.flowsheet.accounts.views import PlantView
from stodola.properties import Fluid, fluid
from stodola.reports import diagram
from stodola.units.parts.inside import options_of, ports_of
from stodola.units.parts.ports import Port

ROOT = Path(__file__).resolve().parent.parent


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in (header, ["---"] * len(header), *rows))


def ledger() -> str:
    rows = validate()
    statuses = ["predicted", "calibrated", "differs", "failed"]
    cases = dict(list(rows.groupby("case", sort=False)))
    parts = [
        table(
            ["Case", *statuses], [(name, *((own.status == s).sum() for s in statuses)) for name, own in cases.items()]
        )
    ]
    for name, own in cases.items():
        notes = {note: i for i, note in enumerate(filter(None, own.note.unique()), 1)}
        lines = [
            (
                r.quantity,
                number(r.published),
                number(r.computed, 4),
                number(r.tolerance, 2),
                r.status,
                r.source,
                notes.get(r.note, ""),
            )
            for r in own.itertuples()
        ]
        parts += [
            f"## {name}",
            table(["Quantity", "Published", "Computed", "Tolerance", "Status", "Source", "Note"], lines),
        ]
        parts += ["\n".join(f"{i}. {note}" for note, i in notes.items())] if notes else []
    return "\n\n".join(parts)


def buildable() -> str:
    names = {
        "fuel": "Fuel, kW",
        "evaporator.heat": "Oil duty, kW",
        "power_gross": "Gross power, kW",
        "heat": "District heat, kW",
        "eta_el_gross": "Electrical efficiency, gross",
        "eta_total_gross": "Total efficiency, gross",
        "live.p": "Live vapour, bar",
        "live.T": "Live vapour, °C",
        "evaporator.pinch": "Evaporator pinch, K",
    }
    designs = [case("admont", variant).solve() for variant in ("BM", "buildable")]
    return table(
        ["", "`BM`", "`buildable`"], [(label, *(number(d[name], 4) for d in designs)) for name, label in names.items()]
    )


def krosno() -> str:
    header = ["Load", "Heat, kW", "Generator, kW", "Eq. 21", "Oil, °C", "Eq. 23", "Boiler efficiency", "Eq. 19"]
    rows = characteristic(case("krosno").solve()).to_numpy()[::2]
    decimals = (1, 0, 0, 0, 0, 0, 3, 3)
    return table(header, [[f"{x:.{digits}f}" for x, digits in zip(row, decimals, strict=True)] for row in rows])


def oils() -> str:
    names = ("Therminol 66", "Therminol VP-1", "Syltherm 800", "Dowtherm Q", "Marlotherm SH", "Diphenyl-DiphenylEther")
    ranges = [
        (name, *(f"{number(low, 3)} to {number(high, 3)}" for low, high in (fluid(name).T_range, fluid(name).p_range)))
        for name in names
    ]
    return table(["Fluid", "°C", "bar"], ranges)


def working_fluids() -> str:
    from CoolProp.CoolProp import PropsSI

    names = "Water CO2 Ammonia MM MDM D4 Toluene Cyclopentane Isopentane Isobutane Ethanol R134a R245fa R1233zd(E)"
    rows = [
        (
            name,
            f"{PropsSI('T', 'P', 101_325, 'Q', 1, name) - 273.15:.0f}" if PropsSI("ptriple", name) < 1e5 else "",
            f"{PropsSI('Tcrit', name) - 273.15:.0f}",
            f"{PropsSI('pcrit', name) / 1e5:.0f}",
        )
        for name in names.split()
    ]
    return table(["Some fluids", "Boils at 1 atm, °C", "Critical, °C", "Critical, bar"], rows)


def diphenyl() -> str:
    residuals = fluid("Diphenyl-DiphenylEther").residuals  # type: ignore[attr-defined]
    cold = (residuals.quantity == "p_sat") & (residuals["T"] < 100)
    rows = []
    for (quantity, _), part in residuals.groupby(["quantity", cold], sort=False):
        source = (
            "CoolProp's `INCOMP::TVP1`" if quantity in ("p_sat", "rho", "cp", "mu", "k") else "Perry's coefficients"
        )
        rows.append(
            (
                f"`{quantity}`",
                source,
                f"{part['T'].min():g} to {part['T'].max():g}",
                f"{100 * part.error.abs().max():.1f}",
            )
        )
    return table(["Quantity", "Source", "°C", "Largest error, %"], rows)


def port(one: Port) -> str:
    return f"`{one.name}`" + (f" (takes a `{one.kind.takes.__name__}`)" if one.kind.takes is not Fluid else "")


@cache
def traced_equations(kind: type[units.Unit]) -> list[tuple[str, str]]:
    return list(equations_of(PlantView(example_plant(kind)).model.trace.units["unit"]))


def equation_list(kind: type[units.Unit]) -> list[str]:
    listed, parts = traced_equations(kind), []
    for base in [base for base in kind.__mro__[1:] if base in LIBRARY][:1]:
        if (inherited := set(traced_equations(base))) <= set(listed):
            listed = [equation for equation in listed if equation not in inherited]
            parts.append(f"It has the equations of `{base.__name__}`{', and:' if listed else '.'}")
    width = max((len(label) for label, _ in listed), default=0)
    return parts + (
        ["\n".join(["```text", *(f"{label:{width}}  {text}" for label, text in listed), "```"])] if listed else []
    )


def reference_of(kind: type[units.Unit]) -> str:
    unit = kind("unit")
    defaults = unit.defaults({})
    rows = [
        (
            f"`{quantity}`",
            variable.unit,
            number(defaults.get(quantity)),
            "sized" if isinstance(variable, units.Sized) else ("sizing" if variable.sizing else ""),
            variable.description,
        )
        for quantity, variable in unit.variables().items()
        if not quantity.startswith("_")
    ]
    rows += [(f"`{key}`", "", f"`{o.default!r}`", "option", o.description) for key, o in options_of(kind).items()]
    parts = [
        f"## {kind.__name__}",
        inspect.getdoc(kind) or "",
        f"Ports: {', '.join(map(port, ports_of(unit).values()))}.",
    ]
    parts += [table(["Quantity", "Unit", "Default", "Role", "Meaning"], rows)] if rows else []
    parts += equation_list(kind)
    return "\n\n".join(parts)


def unit_reference() -> str:
    return "\n\n".join(map(reference_of, LIBRARY))


TABLES: dict[str, Callable[[], str]] = {
    f.__name__: f for f in (ledger, buildable, krosno, oils, working_fluids, diphenyl, unit_reference)
}


def filled(page: Path, skip: str = "") -> str:
    def fill(match: re.Match[str]) -> str:
        return match[0] if match[2] == skip else f"{match[1]}\n{TABLES[match[2]]()}\n\n{match[3]}"

    text = page.read_text(encoding="utf-8")
    return re.sub(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", fill, text, flags=re.DOTALL)


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("files", nargs="*", type=lambda name: Path(name).resolve(), metavar="FILE")
    arguments, everything = parser.parse_args(), [*printed.PAGES, *printed.EXAMPLES]
    for unknown in set(arguments.files) - set(everything):
        parser.error(f"{unknown} is neither a page of the manual nor an example.")
    sys.path.append(str(ROOT / "examples"))
    for path in arguments.files or everything:
        if path.suffix == ".md":
            path.write_text(filled(path, skip=("ledger" if arguments.quick else "")), encoding="utf-8")
        printed.update(path)
    if not arguments.files:
        diagram(case("admont").solve()).save(ROOT / "docs" / "admont.svg")
