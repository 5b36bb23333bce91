"""What each command does. Each returns the exit status."""

from __future__ import annotations

import re
from argparse import Namespace
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from .. import cases as published
from .. import studies
from ..cases.registry import CASES, STUDIES, study_inputs
from ..flowsheet import Solution, SpecificationError, save_plant, save_solution
from ..properties import fit_fluid
from ..reports.notation import with_index
from . import reading, text
from .parser import FIT_OPTIONS, TABLE_OPTIONS, YEAR_OPTIONS
from .streams import show, tell
from .writing import show_json, write_files

if TYPE_CHECKING:
    import pandas as pd

_MOST_FAILURES = 20  # that are told one by one


def cases(arguments: Namespace) -> int:
    for name, entry in CASES.items():
        show(f"{name}: {entry.title}" + (". Variants can be joined with +" if entry.combinable else ""))
        show(text.table(list(entry.variants.items()), (0, 1)) + "\n")
    show("Studies")
    show(text.table([(name, entry.title) for name, entry in STUDIES.items()], (0, 1)))
    return 0


def _given(arguments: Namespace, names: Iterable[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def _show_solution(arguments: Namespace, kind: str, solution: Solution, **more: Any) -> None:
    if arguments.json:
        messages = {"warnings": solution.warnings, "notes": solution.notes}
        controls = solution.controls.to_dict("index")
        show_json({**more, "summary": solution.summary, "values": solution.values, "controls": controls, **messages})
    else:
        show(text.heat_balance(kind, solution))
    tell("warning", solution.warnings)
    write_files(arguments, solution)


def _show_study(arguments: Namespace, result: studies.StudyResult) -> None:
    if arguments.json:
        tables = {name: with_index(table).to_dict("records") for name, table in result.tables.items()}
        show_json({"summary": result.summary, "tables": tables, "warnings": list(result.warnings)})
    else:
        show(text.results(result.title, result.summary, result.tables))
    tell("warning", result.warnings)
    write_files(arguments, result)


def run(arguments: Namespace) -> int:
    changes = reading.assignments(arguments.off_design, "--off-design", "oil_supply.m=10")
    solution = reading.solution(arguments)
    if changes or arguments.free or arguments.mode:
        free = reading.freed(arguments.free)
        solution = solution.off_design(reading.or_none(changes), free=free, mode=arguments.mode)
    at = (" at " if changes else "") + ", ".join(f"{name} = {value}" for name, value in changes.items())
    _show_solution(
        arguments, "design point" if solution is solution.design else f"{solution.mode or 'off-design'}{at}", solution
    )
    if arguments.save:
        save_solution(solution, arguments.save, overwrite=arguments.force)
    return 0


def _kind(message: str) -> str:
    return re.sub(r"-?\b\d[\d.e+-]*", "", message)


def _show_points(arguments: Namespace, design: Solution, table: pd.DataFrame, inputs: list[str], shown: str) -> int:
    rows = table.to_dict("records")
    if arguments.json:
        show_json(rows)
    else:
        show(shown)

    def at(row: Mapping[str, Any]) -> str:
        return ", ".join(f"{name} = {row[name]:g}" for name in inputs)

    failed = [f"no solution at {at(row)}. {row['reason']}" for row in rows if not row["converged"]]
    more = [f"{len(failed) - _MOST_FAILURES:,} more points have no solution."] if len(failed) > _MOST_FAILURES else []
    told = {_kind(message.partition(": ")[2]) for message in table.attrs["warnings"]}
    at_design = [f"At design: {message}" for message in design.design.warnings if _kind(message) not in told]
    tell("warning", [*at_design, *table.attrs["warnings"], *failed[:_MOST_FAILURES], *more])
    write_files(arguments, design, table)
    return 1 if failed else 0


def curve(arguments: Namespace) -> int:
    design = reading.solution(arguments)
    table = design.curve(mode=arguments.mode)
    return _show_points(arguments, design, table, ["load"], text.part_load(f"{design.plant.name}: part load", table))


def sweep(arguments: Namespace) -> int:
    design = reading.solution(arguments)
    inputs = reading.steps(arguments.over, design)
    table = design.sweep(
        inputs,
        [*text.brief(design.summary), *arguments.output],
        free=reading.freed(arguments.free),
        mode=arguments.mode,
    )
    shown = text.results(
        f"{design.plant.name}: off-design", {}, {"points": table.drop(columns=["converged", "reason"])}
    )
    return _show_points(arguments, design, table, list(inputs), shown)


def year(arguments: Namespace) -> int:
    plant, options = reading.plant(arguments), _given(arguments, YEAR_OPTIONS)
    result = studies.year(
        plant,
        **reading.series(arguments),
        free=arguments.free or None,
        vary=reading.bounds(arguments.vary, "--vary"),
        subject_to=reading.bounds(arguments.subject_to, "--subject-to"),
        modes=reading.modes(arguments.mode),
        outputs=arguments.output,
        **options,
    )
    if arguments.json:
        show_json({"summary": result.summary, "warnings": list(result.warnings), "notes": list(result.notes)})
    else:
        show(text.results(result.title, result.summary, {"Months": result.monthly}))
    tell("note", result.notes)
    tell("warning", result.warnings)
    write_files(arguments, result)
    return 0


def optimize(arguments: Namespace) -> int:
    loads = reading.assignments(arguments.at_load, "--at-load", "0.7=3000")
    best = reading.plant(arguments).optimize(
        maximize=arguments.maximize,
        minimize=arguments.minimize,
        vary=reading.bounds(arguments.vary, "--vary"),
        subject_to=reading.bounds(arguments.subject_to, "--subject-to"),
        points={"load": list(loads)} if loads else None,
        weights=list(loads.values()) if loads else None,
        starts=arguments.starts,
    )
    if not arguments.json:
        show(text.optimum(best) + "\n")
    _show_solution(arguments, "best design", best, objective=best.objective, inputs=best.inputs, binding=best.binding)
    if arguments.save:
        save_plant(best.plant, arguments.save, overwrite=arguments.force)
    return 0


def _leeway(arguments: Namespace) -> dict[str, Any]:
    return {
        "vary": reading.bounds(arguments.vary, "--vary") or None,
        "subject_to": reading.bounds(arguments.subject_to, "--subject-to"),
        "free": reading.freed(arguments.free),
        "mode": arguments.mode,
    }


def envelope(arguments: Namespace) -> int:
    design = reading.solution(arguments)
    edge = design.envelope(arguments.x, arguments.y, outputs=arguments.output, **_leeway(arguments))
    if arguments.json:
        show_json(edge.to_dict("records"))
    else:
        corners = edge[edge["corner"]].drop(columns="corner")
        show(
            text.results(
                f"{design.plant.name}: envelope", {}, {"corners": corners} if len(corners) else {"outline": edge}
            )
        )
    tell("warning", edge.attrs["warnings"])
    write_files(arguments, design, envelope=edge)
    return 0


def dispatch(arguments: Namespace) -> int:
    design = reading.solution(arguments)
    edge = design.envelope(arguments.x, arguments.y, **_leeway(arguments))
    _show_study(arguments, studies.dispatch_model(design, edge, **_given(arguments, ("pieces", "tolerance"))))
    return 0


def operate(arguments: Namespace) -> int:
    design, question = reading.solution(arguments), _given(arguments, ("maximize", "minimize", "starts"))
    if arguments.over:
        if arguments.save:
            raise SpecificationError("--save stores one solution, and --over gives many. Use --tables.")
        conditions, outputs = reading.steps(arguments.over, design), [*text.brief(design.summary), *arguments.output]
        table = design.optimize_each(conditions, outputs, **question, **_leeway(arguments))
        table.attrs["drawn"] = list(table.select_dtypes("number").columns.drop([*conditions, "objective"]))
        failed = [f"No optimum in row {row + 1}. {why}" for row, why in table["reason"].items() if why]
        tables = {"optima": table if failed or arguments.json else table.drop(columns=["converged", "reason"])}
        warnings = [*table.attrs["warnings"], *failed[:_MOST_FAILURES]]
        _show_study(arguments, studies.StudyResult(f"{design.plant.name}: best way to run", {}, tables, warnings))
        return 1 if failed else 0
    best = design.optimize(**question, **_leeway(arguments))
    if not arguments.json:
        show(text.optimum(best) + "\n")
    findings = {"objective": best.objective, "inputs": best.inputs, "binding": best.binding}
    _show_solution(arguments, "best way to run", best, **findings)
    if arguments.save:
        save_solution(best, arguments.save, overwrite=arguments.force)
    return 0


def corrections(arguments: Namespace) -> int:
    design = reading.solution(arguments)
    reading.assignments(arguments.over, "--over", "air.T=-10:40:11")  # each once
    conditions = {name: values for typed in arguments.over for name, values in reading.steps([typed], design).items()}
    options = {"free": reading.freed(arguments.free), "hold": arguments.hold, "mode": arguments.mode}
    _show_study(arguments, studies.correction_curves(design, conditions, arguments.output or None, **options))
    return 0


def calibrate(arguments: Namespace) -> int:
    plant = reading.plant(arguments)
    starts = reading.assignments([name for name in arguments.fit if "=" in name], "--fit", "turbine.eta_s=0.8")
    result = studies.calibrate(
        plant.solve() if arguments.as_sized else plant,
        arguments.measurements,
        fit={name: None for name in arguments.fit if "=" not in name} | starts,
        inputs=arguments.input,
        free=arguments.free,
        bounds=reading.bounds(arguments.bound, "--bound"),
        uncertainty=reading.assignments(arguments.uncertainty, "--uncertainty", "'live.m=2 %'"),
        check=arguments.check,
        columns=reading.columns(arguments.column, "'P_el=generator.power [W]'"),
        **_given(arguments, TABLE_OPTIONS),
    )
    _show_study(arguments, result)
    if arguments.save:
        save_plant(result.plant, arguments.save, overwrite=arguments.force)
    return 0


def reconcile(arguments: Namespace) -> int:
    result = studies.reconcile(
        reading.plant(arguments),
        arguments.measurements,
        free=arguments.free,
        exclude=arguments.exclude,
        balances_only=not arguments.trust_model,
        **_given(arguments, TABLE_OPTIONS),
    )
    _show_study(arguments, result)
    return 0 if result.consistent else 1


def exergy(arguments: Namespace) -> int:
    ambient = {"T_ambient": arguments.ambient, "p_ambient": arguments.ambient_pressure}
    result = studies.exergy(
        reading.solution(arguments),
        temperatures=reading.assignments(arguments.temperature, "--temperature", "boiler=900"),
        products=arguments.product,
        **{name: value for name, value in ambient.items() if value is not None},
    )
    _show_study(arguments, result)
    return 0


def study(arguments: Namespace) -> int:
    if arguments.inputs:
        show(text.study_inputs(study_inputs(arguments.name)))
    else:
        changes = reading.assignments(arguments.set, "--set", "discount_rate=0.05")
        _show_study(arguments, published.study(arguments.name, changes))
    return 0


def validate(arguments: Namespace) -> int:
    rows = published.validate(arguments.case).to_dict("records")
    if arguments.json:
        show_json(rows)
    else:
        show(text.ledger(rows))
    return int(any(row["status"] == "failed" for row in rows))


def fit(arguments: Namespace) -> int:
    columns = reading.columns(arguments.column, "'Dichte=rho [kg/m3]'")
    fitted = fit_fluid(arguments.measurements, columns=columns, **_given(arguments, (*FIT_OPTIONS, *TABLE_OPTIONS)))
    report = fitted.report.rename(columns={"T_min": "lowest_degC", "T_max": "highest_degC"})
    errors = {f"{name}_percent": 100 * report.pop(name) for name in ("mean_error", "max_error")}
    show(text.results(fitted.name, {}, {"fit": report.assign(**errors)}))
    tell("note", fitted.notes)
    fitted.save(arguments.file)
    return 0


def export(arguments: Namespace) -> int:
    plant = reading.plant(arguments)
    described = {} if arguments.variant or arguments.set else reading.variants(arguments.plant)
    variants = {name: reading.variant_of(arguments.plant, name) for name in described}
    if variants:  # each is then named after the plant, with no line of its own in the file
        plant.name = plant.name.removesuffix(f" {next(iter(variants))}")
    save_plant(plant, arguments.file, variants=variants, descriptions=described, overwrite=arguments.force)
    return 0
