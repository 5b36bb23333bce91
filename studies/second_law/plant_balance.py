"""Where a plant's exergy comes from, and where it goes."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from networkx.utils import UnionFind

from ...core.errors import SpecificationError, UnknownNameError, suggestion
from ...core.measures import ATMOSPHERE, KELVIN
from ...flowsheet import Solution
from ...flowsheet.accounts.views import SolutionView
from ...flowsheet.building.names import names_of
from ...properties import Fluid, Gas
from ...properties.gases.fuels import Fuel
from ...properties.inside import with_composition
from ...solver.kernel.layout import IDLE
from ...units.parts.idle import NO_POWER
from ..arguments import checked
from ..result import StudyResult
from .environment import Environment, Exergy, chemistry_of, chemistry_of_water
from .unit_balances import CLOSES, Flow, Passage, UnitBalance, passages_of, unit_balance

Entry = tuple[str, str, float]  # a kind ("supplied", "product", "loss" or "destruction"), an item, and kW
_NONE = Exergy(0.0, 0.0, 0.0)  # of an idle stream


def exergy(
    solution: Solution,
    *,
    T_ambient: Any = 15.0,
    p_ambient: Any = ATMOSPHERE,
    relative_humidity: Any = 0.7,
    temperatures: Mapping[str, Any] | None = None,
    products: str | Iterable[str] = (),
) -> StudyResult:
    """The exergy of each stream, and what each unit destroys, at a design or an off-design point.

    `temperatures` says, for a heater, a cooler or a consumer, at which temperature its heat enters or leaves the
    plant; by default that is the mean temperature of its stream. `products` names sinks and coolers whose exergy is
    put to use. The tables are "balance", "units" and "streams".
    """
    import pandas as pd

    if not isinstance(solution, Solution):
        raise SpecificationError(f"exergy() takes a solution, such as plant.solve(), not {solution!r}.")
    environment = Environment(
        checked(T_ambient, "T_ambient", "°C", low=-60, high=60),
        checked(p_ambient, "p_ambient", "bar", low=0.4, high=2),
        checked(relative_humidity, "relative_humidity", positive=True, high=1),
    )
    view = SolutionView(solution)
    layout, flows, booked = view.layout, _flows(solution, environment), _books(view)
    passages, ends = {}, {}
    for name in layout.units:
        by_side = layout.sides(name)
        sides = [Passage([flows[s] for s in inlets], [flows[s] for s in outlets]) for inlets, outlets in by_side]
        if sides and not (any(side.inlets for side in sides) and any(side.outlets for side in sides)):
            ends[name] = passages_of(sides)[0]
        else:
            passages[name] = passages_of(sides)
    kelvins = _kelvins(temperatures)
    balances = {
        name: unit_balance(layout.units[name], passages[name], booked[name], environment.kelvin, kelvins.get(name))
        for name in passages
    }
    heated = [name for name, balance in balances.items() if balance.heat]
    _require_known(kelvins, heated, "unit that exchanges heat with the outside", "temperatures")
    products = list(names_of(products))
    _require_known(
        products, [*(name for name, end in ends.items() if end.inlets), *heated], "sink or cooler", "products"
    )

    entries = list(_boundary(solution, passages, ends, balances, booked, products))
    entries += [("destruction", name, balance.destruction) for name, balance in balances.items()]
    totals = {
        kind: sum(kW for of, _, kW in entries if of == kind) + 0.0
        for kind in ("supplied", "product", "loss", "destruction")
    }
    supplied = totals["supplied"] or math.nan
    generated = environment.kelvin * sum(balance.entropy_generated for balance in balances.values())
    summary = {
        **{f"{kind}_kW": total for kind, total in totals.items()},
        **({"efficiency": totals["product"] / supplied} if totals["supplied"] else {}),
        "imbalance_kW": totals["supplied"] - totals["product"] - totals["loss"] - generated,
    }

    entries.sort(key=lambda entry: (list(totals).index(entry[0]), -entry[2]))
    noise = CLOSES * max((balance.size for balance in balances.values()), default=0) * 1e-3
    balance = pd.DataFrame([e for e in entries if abs(e[2]) > noise], columns=["kind", "item", "exergy_kW"])
    balance["share"] = balance["exergy_kW"] / supplied
    units = {name: _unit_row(type(layout.units[name]).__name__, b, supplied) for name, b in balances.items()}
    streams = {name: _stream_row(flow) for name, flow in flows.items()}
    tables = {
        "balance": balance,
        "units": pd.DataFrame.from_dict(units, orient="index").rename_axis("unit"),
        "streams": pd.DataFrame.from_dict(streams, orient="index").rename_axis("stream"),
    }
    title = f"Exergy of {layout.name}, from {environment.T:g} °C and {environment.p:g} bar"
    return StudyResult(title, summary, tables, [*solution.warnings, *_warnings(balances, environment.kelvin)])


def _books(view: SolutionView) -> Mapping[str, Mapping[str, float]]:
    """Without what an idle branch's trace of flow leaves in them."""
    if not view.point.is_idle:
        return view.books
    return {
        name: {
            account: kW if abs(kW) >= (1e-7 if account == "unmixing" else NO_POWER) else 0.0
            for account, kW in books.items()
        }
        for name, books in view.books.items()
    }


def _require_known(names: Iterable[str], valid: list[str], what: str, option: str) -> None:
    for name in names:
        if name not in valid:
            raise UnknownNameError(f"There is no {what} named '{name}' (in {option}). {suggestion(str(name), valid)}")


def _kelvins(temperatures: Mapping[str, Any] | None) -> dict[str, float]:
    if not isinstance(temperatures, Mapping | None):
        raise SpecificationError(f"temperatures is {temperatures!r}. Give a mapping, such as {{'heater': 900}}.")
    return {
        name: checked(T, f"The temperature for {name}", "°C", low=1 - KELVIN) + KELVIN
        for name, T in (temperatures or {}).items()
    }


def _water_that_meets_gas(solution: Solution) -> set[str]:
    """The circuits whose water comes out of a gas or goes into one. In others its chemical exergy never changes."""
    layout = SolutionView(solution).layout
    open_at = []
    for sides in map(layout.sides, layout.units):
        fluids = [layout.fluids[(inlets + outlets)[0]] for inlets, outlets in sides]
        for fluid, (inlets, outlets) in zip(fluids, sides, strict=True):
            if fluid.name == "Water" and any(isinstance(other, Gas | Fuel) for other in fluids):
                before, after = (sum(solution[f"{stream}.m"] for stream in end) for end in (inlets, outlets))
                open_at += [] if math.isclose(before, after, rel_tol=1e-9, abs_tol=IDLE) else inlets + outlets
    circuits = {layout.circuits[stream] for stream in open_at}
    return {stream for stream, circuit in layout.circuits.items() if circuit in circuits}


def _flows(solution: Solution, environment: Environment) -> dict[str, Flow]:
    view = SolutionView(solution)
    layout, values = view.layout, view.point.values
    reacting = _water_that_meets_gas(solution)
    fluids: dict[str, Fluid] = {}
    flows = {}
    for name in layout.streams:
        holder, declared = layout.holders[name], layout.fluids[name]
        if holder not in fluids:
            shares = {key: max(values[f"{holder}.{key}"], 0.0) for key in declared.composition}
            fluids[holder] = with_composition(declared, shares)
        fluid = fluids[holder]
        if not solution[f"{name}.m"]:
            flows[name] = Flow(name, fluid, 0.0, values[f"{name}.p"], 0.0, environment.T, 0.0, 0.0, _NONE)
            continue
        chemistry = chemistry_of_water(fluid) if name in reacting else chemistry_of(fluid)
        m, p, h, T, s = (values[f"{name}.{quantity}"] for quantity in "mphTs")
        specific = environment.exergy(fluid, chemistry, p, h, s)
        flows[name] = Flow(name, fluid, m, p, h, T, h + chemistry.h, s + chemistry.s, specific)
    return flows


def _boundary(
    solution: Solution,
    passages: Mapping[str, list[Passage]],
    ends: Mapping[str, Passage],
    balances: Mapping[str, UnitBalance],
    booked: Mapping[str, Mapping[str, float]],
    products: list[str],
) -> Iterator[Entry]:
    """What enters and leaves the plant: as electricity, as heat, and with streams."""
    power = solution.summary.get("power_net", 0.0)
    yield "product" if power > 0 else "supplied", "electricity", abs(power)
    makes_power = max(power, SolutionView(solution).design.summary.get("power_net", 0.0)) > 0  # even while tripped
    no_other_product = (
        not makes_power and "heat" not in solution.summary and not any(b.separation for b in balances.values())
    )
    for name, balance in balances.items():
        wanted = name in products or "heat" in booked[name] or ("heat_input" in booked[name] and no_other_product)
        kind = "supplied" if balance.heat_exergy > 0 else "product" if wanted else "loss"
        yield kind, name, abs(balance.heat_exergy)
        yield "product", name, balance.separation

    paths = UnionFind(SolutionView(solution).layout.streams)
    for passage in (passage for of_unit in passages.values() for passage in of_unit):
        paths.union(*(flow.name for flow in (*passage.inlets, *passage.outlets)))
    consumers = any("heat" in accounts for accounts in booked.values())
    delivering = {
        paths[max(of_unit, key=lambda passage: passage.gain("energy")).outlets[0].name]
        for name, of_unit in passages.items()
        if "heat_output" in booked[name] and not consumers
    }
    on_path: dict[str, list[tuple[str, Flow, int]]] = defaultdict(list)
    for name, end in ends.items():
        for flow, sign in [*((flow, 1) for flow in end.inlets), *((flow, -1) for flow in end.outlets)]:
            on_path[paths[flow.name]].append((name, flow, sign))
    for path, members in on_path.items():
        sinks = [name for name, _, sign in members if sign > 0]
        named = [name in products for name in sinks]
        spent = any(isinstance(flow.fluid, Fuel) or "loss_stack" in booked[name] for name, flow, _ in members)
        if spent or any(named) != all(named):
            for name, flow, sign in members:
                yield "supplied" if sign < 0 else "product" if name in products else "loss", name, flow.exergy
        else:  # a stream that only passes through counts by its change
            gain = sum(sign * flow.exergy for _, flow, sign in members)
            wanted = any(named) or path in delivering or no_other_product
            label = " + ".join(name for name, _, sign in members if sign < 0) + " to " + " + ".join(sinks)
            yield "supplied" if gain < 0 else "product" if wanted else "loss", label, abs(gain)


def _unit_row(kind: str, balance: UnitBalance, supplied: float) -> dict[str, Any]:
    def cleaned(value: float) -> float:
        return value if abs(value) > 1e-12 * balance.size else 0.0

    has_product = min(balance.product, balance.fuel) > 1e-9 * balance.size
    return {
        "type": kind,
        "fuel_kW": cleaned(balance.fuel),
        "product_kW": cleaned(balance.product),
        "loss_kW": cleaned(balance.fuel - balance.product - balance.destruction),
        "destruction_kW": cleaned(balance.destruction),
        "efficiency": balance.product / balance.fuel if has_product else math.nan,
        "destruction_share": cleaned(balance.destruction) / supplied,
        "entropy_generated_kW_per_K": cleaned(balance.entropy_generated),
    }


def _stream_row(flow: Flow) -> dict[str, Any]:
    parts = ("thermal", "mechanical", "physical", "chemical")
    specific = {f"{part}_kJ_per_kg": getattr(flow.specific, part) if flow.m else math.nan for part in parts}
    return {"fluid": flow.fluid.name, **specific, "exergy_kW": flow.exergy}


def _warnings(balances: Mapping[str, UnitBalance], ambient: float) -> Iterator[str]:
    for name, balance in balances.items():
        if balance.undeclared > NO_POWER:
            yield (
                f"{name}: its streams take up {balance.undeclared:.5g} kW that it does not book. This counts as heat "
                "from outside; if it is work, give the unit a Shaft, or book it in accounts()."
            )
        elif balance.undeclared < -NO_POWER:
            yield (
                f"{name}: its streams give up {-balance.undeclared:.5g} kW that it does not book. This counts as heat "
                "lost to the surroundings; if it is work, give the unit a Shaft, or book it in accounts()."
            )
        gap = balance.destruction - ambient * balance.entropy_generated
        if not abs(gap) <= 2 * CLOSES * balance.size + NO_POWER:
            yield (
                f"{name}: its exergy balance and its entropy balance differ by {gap:.4g} kW. Check that its "
                "equations conserve the mass of each element."
            )
        if balance.destruction < -CLOSES * balance.size:
            yield (
                f"{name}: it would create {-balance.destruction:.4g} kW of exergy, against the second law. Look for "
                "temperatures that cross, or give the temperature at which it exchanges heat with the outside."
            )
