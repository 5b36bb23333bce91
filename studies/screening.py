"""Which working fluid suits a plant best."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from ..core.progress import progress
from ..flowsheet import Flowsheet, Solution, SpecificationError, StodolaError
from ..flowsheet.accounts.views import PlantView, SolutionView
from ..flowsheet.building.names import names_of
from ..flowsheet.optimisation.problem import Bounds
from ..properties import Fluid, fluid

if TYPE_CHECKING:
    import pandas as pd


def screen(
    plant: Flowsheet,
    stream: str,
    fluids: Iterable[str | Fluid],
    *,
    vary: Bounds | Callable[[Fluid], Bounds] | None = None,
    outputs: str | Iterable[str] = (),
    starts: int = 3,
    **problem: Any,
) -> pd.DataFrame:
    """Optimise the plant with each fluid in the circuit of `stream`, and rank them, the best first.

    The keywords are those of `Flowsheet.optimize`; `vary` may be a function of the fluid. Without `vary`, the plant is
    only solved. A fluid with which a model is outside its range comes after those that stay inside, and its `reason`
    says so. A fluid that does not fit comes last, with `converged` false and its `reason`.
    """
    import pandas as pd

    candidates = [fluid(name) for name in ([fluids] if isinstance(fluids, str | Fluid) else fluids)]
    if not candidates:
        raise SpecificationError("Name the fluids to screen, such as ['MDM', 'MM', 'Toluene'].")
    if vary is None and set(problem) not in ({"maximize"}, {"minimize"}, set()):
        raise SpecificationError(
            "Without vary, screen takes only maximize or minimize. Say what to vary, as vary={...}."
        )
    layout = PlantView(plant).model.layout
    present = layout.fluids[layout.resolve(f"{stream}.m").rpartition(".")[0]]
    holder = layout.holders[layout.resolve(f"{stream}.m").rpartition(".")[0]]
    circuit = [name for name, s in layout.streams.items() if s.fluid and layout.holders[name] == holder]
    if present.composition or not circuit:
        raise SpecificationError(f"'{stream}' carries {present.name}. Name a stream of the working fluid.")
    wanted = {name: layout.variables[layout.resolve(name)].unit for name in names_of(outputs)}

    rows: list[dict[str, Any]] = []
    mistakes, units = [], dict(wanted)
    with progress(len(candidates), "fluids") as advance:
        for candidate in candidates:
            bounds = vary(candidate) if callable(vary) else vary
            try:
                variant = plant.variant({f"{name}.fluid": candidate for name in circuit})
                best, figures, binding = _evaluated(variant, bounds, starts, problem)
            except StodolaError as error:
                mistakes += [error] if isinstance(error, SpecificationError) else []
                rows.append({"converged": False, "reason": str(error)})
            else:
                named = [name for name in figures if name != "objective"]
                units |= {name: layout.variables[layout.resolve(name)].unit for name in named}
                notes = {"binding": binding, "warnings": " ".join(best.warnings), "converged": True}
                notes["reason"] = _outside_range(best)
                rows.append({**figures, **{name: best[name] for name in wanted}, **notes})
            advance(1)
    if len(mistakes) == len(candidates) and len(set(map(str, mistakes))) == 1:  # the fault is not the fluids'
        raise mistakes[0]

    numbers = list(dict.fromkeys(["objective", *(name for name in units if name not in wanted), *wanted]))
    index = pd.Index([candidate.name for candidate in candidates], name="fluid")
    table = pd.DataFrame(rows, index=index, columns=[*numbers, "binding", "warnings", "converged", "reason"])
    table = table.fillna({"binding": "", "warnings": ""})
    if vary is None and not problem:
        table = table.drop(columns="objective").sort_values("converged", ascending=False, kind="stable")
    else:
        table = table.sort_values("objective", ascending=problem.get("maximize") is None, kind="stable")
    table = table.iloc[((table["reason"] != "").astype(int) + ~table["converged"]).to_numpy().argsort(kind="stable")]
    table.attrs["units"] = units
    return table


def _outside_range(solution: Solution) -> str:
    point = SolutionView(solution).point
    owners = dict.fromkeys(check.owner for check in point.model.ranges_left(point.vector))
    return f"The model of {', '.join(owners)} is outside its range." if owners else ""


def _evaluated(
    plant: Flowsheet, bounds: Bounds | None, starts: int, problem: Mapping[str, Any]
) -> tuple[Solution, dict[str, float], str]:
    """The design with one fluid, its figures for the table, and the limits that bind."""
    if bounds is not None:
        best = plant.optimize(vary=bounds, starts=starts, **problem)
        return best, {"objective": best.objective, **best.inputs}, ", ".join(best.binding)
    design = plant.solve()
    if (goal := problem.get("maximize", problem.get("minimize"))) is None:
        return design, design.summary, ""
    return design, {"objective": goal(design) if callable(goal) else design[goal], **design.summary}, ""
