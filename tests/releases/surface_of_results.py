"""The lines of the public surface that only a run shows: columns, keys, what pickles, and exit statuses."""

import io
import json
import pickle
import shlex
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

import pandas as pd

from stodola import cases, studies
from stodola.cli import main
from stodola.flowsheet import Curve, Design, Held, Solution
from stodola.properties import air, fit_fluid, fluid, wood

FILES = {
    "points.csv": "oil_supply.m,generator.power,live.p\n14,440,2.87\n11,394,2.62\n8,323,2.27\n",
    "sound.csv": "sensor,quantity,value,uncertainty\nA,live.T,510,2\nB,live.T,509,3\n",
    "faulty.csv": "sensor,quantity,value,uncertainty\nA,live.T,510,2\nB,live.T,490,2\n",
    "oil.csv": "T,rho,cp\n20,1005,1.562\n100,955,1.837\n200,885,2.195\n300,809,2.569\n",
}
WITH_JSON = (
    "run admont",
    "curve admont",
    "sweep admont --over water_return.T=50,60",
    "year krosno",
    "optimize krosno --maximize power_net --vary live.p=8:9",
    "calibrate admont points.csv --variant buildable --fit turbine.eta_s",
    "reconcile steam-6 sound.csv",
    "exergy admont",
    "study solar-desalination-year",
    "validate cgam",
)
ENDINGS = {
    "a list of cases": "cases",
    "help": "--help",
    "a file written": "export admont admont.toml",
    "a file that exists": "export admont admont.toml",
    "no solution": "run admont --off-design water_return.T=300",
    "no solution at one point": "sweep admont --over water_return.T=50,300",
    "measurements that contradict each other": "reconcile steam-6 faulty.csv",
    "an unknown flag": "run admont --unknown",
    "an unknown case": "run unknown",
    "an unknown quantity": "run admont --set turbine.unknown=1",
    "a value out of bounds": "run admont --set turbine.eta_s=2",
}


def command(line):
    with redirect_stdout(io.StringIO()) as output, redirect_stderr(io.StringIO()):
        try:
            status = main(shlex.split(line))
        except SystemExit as stop:
            status = stop.code
    return status, output.getvalue()


def json_keys(item, path=""):
    """Those of `values` and `inputs` are the plant's own names."""
    if isinstance(item, list):
        for entry in item:
            yield from json_keys(entry, f"{path}[]")
    elif isinstance(item, dict) and path not in ("/values", "/inputs"):
        for key, value in item.items():
            yield from (f"{path}/{key}", *json_keys(value, f"{path}/{key}"))


def of_commands():
    for line in WITH_JSON:
        name, (status, output) = line.split()[0], command(f"{line} --json")
        yield f"exit status of {name}: {status}"
        yield from (f"JSON of {name}: {key}" for key in json_keys(json.loads(output or "null")))
    yield from (f"exit status for {ending}: {command(line)[0]}" for ending, line in ENDINGS.items())
    with mock.patch.object(Solution, "curve", side_effect=KeyboardInterrupt):
        yield f"exit status for an interruption: {command('curve admont')[0]}"
    failed = cases.validate("cgam").assign(status="failed")
    with mock.patch.object(cases, "validate", return_value=failed):
        yield f"exit status for a failed row of the ledger: {command('validate cgam --json')[0]}"


def of_table(name, table):
    yield from (f"{name} column {header}" for header in table)
    yield from (f"{name} index {label}" for label in table.index.names if label)
    yield from (f"{name} attrs {key}" for key in table.attrs)


def of_study(name, result):
    yield from (f"{name} summary {key}" for key in result.summary)
    yield from (f"{name} chart {key}" for key in getattr(result, "charts", ()))
    for key, table in getattr(result, "tables", {}).items():
        yield from of_table(f"{name} table '{key}'", table)


def pickles(item):
    try:
        return type(pickle.loads(pickle.dumps(item))) is type(item)
    except (pickle.PicklingError, AttributeError, TypeError):
        return False


def of_python():
    plant, steam = cases.case("admont", "buildable"), cases.case("steam-6").solve()
    design, krosno, oil = plant.solve(), cases.case("krosno"), fit_fluid("oil.csv")
    search = {"maximize": "power_net", "vary": {"live.p": (8, 9)}}
    results = {
        "year": studies.year(krosno),
        "exergy": studies.exergy(design),
        "calibrate": studies.calibrate(plant, "points.csv", fit=["turbine.eta_s"]),
        "reconcile": studies.reconcile(steam, "sound.csv"),
        "appraise": studies.appraise(100, {"sales": 20}, years=10, discount_rate=0.05, tax_rate=0.2),
    }
    tables = {
        "streams": design.streams,
        "units": design.units,
        "sweep": design.sweep({"water_return.T": [50]}),
        "curve": design.curve([1.0]),
        "sensitivity": design.sensitivity("power_net", "oil_supply.m"),
        "screen": studies.screen(krosno, "live", ["MDM"], **search),
        "year hourly": results["year"].hourly,
        "year monthly": results["year"].monthly,
        "ledger": cases.validate("cgam"),
        "fit report": oil.report,
        "fit residuals": oil.residuals,
        "solar_weather": studies.solar_weather(),
        "raiss_periods": pd.DataFrame(studies.raiss_periods(1000, hot_water_ratio=0.1, season=5000, T_design=-18)),
    }
    yield from (line for name, result in results.items() for line in of_study(f"result of {name}:", result))
    yield from (line for name, table in tables.items() for line in of_table(f"result of {name}:", table))
    inputs = (plant, Curve(polynomial=[1]), Design(1), Held(), plant.load_curve, air(), wood(), oil)
    kept = {type(item).__name__: item for item in (*inputs, design, krosno.optimize(**search))}
    kept |= {"a fluid": fluid("Water")} | {f"the result of {name}": result for name, result in results.items()}
    yield from (f"pickles: {name}" for name, item in kept.items() if pickles(item))


def lines():
    with TemporaryDirectory() as folder, chdir(folder):
        for name, text in FILES.items():
            Path(name).write_text(text, encoding="utf-8")
        return [*of_python(), *of_commands()]
