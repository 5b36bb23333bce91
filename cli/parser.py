"""The commands and their flags."""

from __future__ import annotations

import os
from argparse import Action, ArgumentParser, BooleanOptionalAction, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable
from glob import glob
from typing import Any

# The hourly series of `year`: for each, its flag, its unit and what it holds.
SERIES = {
    "load": ("--load", "kW", "the heat demand, or CONSUMER=FILE for each of several; else synthetic"),
    "prices": ("--prices", "/MWh", "the price of electricity; else synthetic"),
    "weather": ("--weather", "°C", "the outdoor temperature; else synthetic"),
    "T_supply": ("--supply-temperature", "°C", "the network's supply; else from the weather"),
    "T_return": ("--return-temperature", "°C", "the network's return; else from the weather"),
}

# The options of `year` that go to Python as they are: for each, its placeholder or its choices, and its help.
YEAR_OPTIONS: dict[str, tuple[Any, str]] = {
    "peak": ("KW", "scale the load to this peak, as in '30 MW'"),
    "dispatch": (("rule", "optimal"), "follow the heat demand by rule (the default), or run at least cost"),
    "store": ("M3", "volume of the hot-water store"),
    "store_loss": ("SHARE", "of the store's content, a day"),
    "availability": ("SHARE", "of the year; the plant stands in the hours of least demand"),
    "minimum_load": ("SHARE", "by default, that of the plant's load curve"),
    "fuel_price": ("PRICE", "for each MWh of the plant's fuel"),
    "boiler_fuel_price": ("PRICE", "for each MWh of the peak boilers' fuel"),
    "boiler_efficiency": ("SHARE", "of the peak boilers"),
    "premium": ("PRICE", "added to the price of each MWh of electricity"),
    "boilers": (("series", "parallel"), "how the peak boilers stand to the plant"),
    "network": (("fixed",), "keep the network at the plant's design temperatures"),
    "start_cost": ("MONEY", "of each start of the plant"),
    "minimum_up_time": ("HOURS", "that the plant runs once it has started"),
    "minimum_down_time": ("HOURS", "that it stands once it has stopped"),
    "horizon": ("HOURS", "how far the optimal dispatch looks ahead"),
    "gap": ("SHARE", "within which it must be optimal"),
    "time_limit": ("SECONDS", "that it may take"),
}
FIT_OPTIONS: dict[str, tuple[Any, str]] = {
    "name": ("NAME", "of the fluid; by default, that of the sheet's file"),
    "molar_mass": ("KG/KMOL", "of a working fluid"),
    "T_critical": ("T", "its critical temperature"),
    "p_critical": ("P", "its critical pressure"),
}
TABLE_OPTIONS = ("sheet", "encoding", "decimal")
READING_OPTIONS: dict[str, tuple[Any, str]] = {
    "column": ("NAME", "the column that holds the values"),
    "file_unit": ("UNIT", "their unit; of several files, for those whose header has none"),
    "sheet": ("NAME", "the sheet of a workbook"),
    "encoding": ("NAME", "the encoding of a text file"),
    "decimal": ("MARK", "the decimal mark, . or ,"),
    "start": ("DATE", "the first hour of a file without dates"),
    "stamps": (("start", "end"), "which end of its interval a time marks"),
    "gaps": (("interpolate", "hold", "zero"), "fill missing hours"),
    "duplicates": (("first", "last", "mean"), "settle hours that stand twice"),
}


def _require_first(parser: ArgumentParser, namespace: Namespace, flag: str | None, series: Any = None) -> None:
    """argparse would keep the last of two values, in silence."""
    seen = vars(namespace).setdefault("seen", set())
    if (flag, series) in seen:
        joined = " Variants that combine are joined with +." if flag == "--variant" else ""
        parser.error(f"{flag} is given twice. Give it once.{joined}")
    seen.add((flag, series))


class _Once(Action):
    def __call__(self, parser: ArgumentParser, namespace: Namespace, values: Any, flag: str | None = None) -> None:
        if flag:
            _require_first(parser, namespace, flag)
        setattr(namespace, self.dest, values)


class _Files(Action):
    def __call__(self, parser: ArgumentParser, namespace: Namespace, values: Any, flag: str | None = None) -> None:
        """Files go to `series`, under the flag's keyword and the NAME= that stands before them, if any."""
        series = self.dest, ""
        for typed in values:
            name, equals, rest = typed.partition("=")
            if equals and self.dest in ("load", "inputs") and not (os.path.exists(typed) or glob(typed)):
                series, typed = (self.dest, name.strip()), rest.strip()
            elif series == ("inputs", ""):
                parser.error(f"--input {typed} is not NAME=VALUE. Write it as --input air.T=weather.")
            # The shells of Windows leave wildcards to the program.
            paths = (not os.path.exists(typed) and sorted(glob(typed))) or [typed]
            namespace.series = {**namespace.series, series: [*namespace.series.get(series, ()), *paths]}
        namespace.last_series = series


def _note_reading(namespace: Namespace, option: str, value: Any) -> None:
    """A reading option is for the files named before it, or for all if it comes first."""
    namespace.reading = {**namespace.reading, (namespace.last_series, option): value}


class _Reading(Action):
    def __call__(self, parser: ArgumentParser, namespace: Namespace, values: Any, flag: str | None = None) -> None:
        _require_first(parser, namespace, flag, namespace.last_series)
        _note_reading(namespace, self.dest, values)


class _Where(Action):
    def __call__(self, parser: ArgumentParser, namespace: Namespace, values: Any, flag: str | None = None) -> None:
        column, equals, label = (part.strip() for part in values.partition("="))
        if not (column and equals and label):
            parser.error(f"--where {values} is not COLUMN=LABEL. Write it as --where PriceArea=DK1.")
        chosen = namespace.reading.get((namespace.last_series, "where"), namespace.reading.get((None, "where"), {}))
        _note_reading(namespace, "where", {**chosen, column: [*chosen.get(column, ()), label]})


class _ReadingSwitch(BooleanOptionalAction):
    def __call__(self, parser: ArgumentParser, namespace: Namespace, values: Any, flag: str | None = None) -> None:
        _note_reading(namespace, self.dest, not str(flag).startswith("--no-"))


def _options(group: Any, options: dict[str, tuple[Any, str]], **common: Any) -> None:
    for name, (kind, does) in options.items():
        shape = {"metavar": kind} if isinstance(kind, str) else {"choices": kind}
        group.add_argument(f"--{name.replace('_', '-')}", help=does, **shape, **common)


def _repeated(command: ArgumentParser, flag: str, metavar: str, does: str, **more: Any) -> None:
    command.add_argument(flag, action="append", default=[], metavar=metavar, help=f"{does}; may be repeated", **more)


def _plant(command: ArgumentParser) -> None:
    command.add_argument("plant", metavar="CASE-OR-FILE", help="a name from `stodola cases`, or a plant file")
    command.add_argument("--variant", metavar="V", help="one of its variants")
    _repeated(command, "--set", "NAME=VALUE", "change the design, as in live.p='0.4 MPa'; none frees a quantity")


def _mode(command: ArgumentParser) -> None:
    command.add_argument("--mode", metavar="M", help="run the plant, as sized, in one of its modes")


def _json(command: ArgumentParser) -> None:
    command.add_argument("--json", action="store_true", help="print JSON instead of tables")


def _outputs(command: ArgumentParser, saves: str = "") -> None:
    _json(command)
    command.add_argument("--report", metavar="FILE.html", help="also write a page with pictures and tables")
    command.add_argument("--tables", metavar="FILE", help="also write the tables, to a .xlsx or .csv file")
    if saves:
        command.add_argument("--save", metavar="FILE.toml", help=f"store {saves}")
        command.add_argument("--force", action="store_true", help="let --save replace a file")


def _solving(command: Callable[[str, str, str], ArgumentParser]) -> None:
    run = command("run", "solve the design point", "admont --variant DM --set oil_supply.m=10 --report admont.html")
    _plant(run)
    _mode(run)
    _repeated(run, "--off-design", "NAME=VALUE", "then run the plant, as sized, at this value")
    _repeated(run, "--free", "NAME", "an input that follows, where --off-design gives a result; or NAME=LOW:HIGH")
    _outputs(run, "the solution")

    curve = command("curve", "solve the part-load curve", "krosno --report krosno.html")
    _plant(curve)
    _mode(curve)
    _outputs(curve)

    sweep = command("sweep", "solve off-design over any input", "admont --over water_return.T=40:70:7 --output live.p")
    _plant(sweep)
    _mode(sweep)
    _repeated(
        sweep, "--over", "NAME=FROM:TO:COUNT", "the values, or a list as A,B,C; several make a grid", required=True
    )
    _repeated(sweep, "--free", "NAME", "an input that follows, where --over gives a result; or NAME=LOW:HIGH")
    _repeated(sweep, "--output", "NAME", "a result to show beside the key figures")
    _outputs(sweep)

    year = command("year", "run a year, hour by hour", "krosno --load heat.csv --peak '30 MW' --prices prices/*.csv")
    _plant(year)
    for series, (flag, _, holds) in SERIES.items():
        year.add_argument(flag, dest=series, nargs="+", action=_Files, metavar="FILE", help=holds)
    follows = "an input in each hour: weather, points as -10:4,25:18 over the weather, a value or files"
    year.add_argument("--input", dest="inputs", nargs="+", action=_Files, metavar="NAME=VALUE", help=follows)
    _repeated(year, "--vary", "NAME=LOW:HIGH", "an input that the plant chooses in each hour")
    _repeated(year, "--subject-to", "NAME=LOW:HIGH", "a limit on a result in each hour")
    _repeated(year, "--mode", "M", "a mode that the plant may choose; or M=START/END, its only one in that period")
    _repeated(year, "--output", "NAME", "a result to add to the hourly table")
    _options(year, YEAR_OPTIONS)
    _repeated(year, "--free", "NAME", "an input that follows the load, in place of those of the load curve")
    _outputs(year)
    reading = year.add_argument_group("reading a file", "Each is for the files named before it, or for all if first.")
    _options(reading, READING_OPTIONS, action=_Reading)
    reading.add_argument(
        "--where", action=_Where, metavar="COLUMN=LABEL", help="the rows of one area or station; may be repeated"
    )
    reading.add_argument("--day-first", action=_ReadingSwitch, help="whether 03/04 is the third of April")
    year.set_defaults(last_series=None, series={}, reading={})


def _running(command: ArgumentParser) -> ArgumentParser:
    _plant(command)
    _repeated(command, "--vary", "NAME=LOW:HIGH", "an input and its bounds; by default, those of [operating]")
    _repeated(command, "--subject-to", "NAME=LOW:HIGH", "a result and its bounds, of which one may be left out")
    _repeated(command, "--free", "NAME", "an input that follows, where a result is given or varied")
    _mode(command)
    return command


def _as_built(command: Callable[[str, str, str], ArgumentParser]) -> None:
    example = "plant.toml --vary live.m=12:30 --vary town.heat=0: --subject-to tail.m=1.5:"
    envelope = _running(command("envelope", "trace the region in which the plant can run", example))
    _repeated(envelope, "--output", "NAME", "one more result to show")
    dispatch = _running(command("dispatch", "make a linear model of the envelope, for dispatch tools", example))
    dispatch.add_argument("--pieces", type=int, metavar="N", help="the most convex pieces; 1 is a linear model")
    dispatch.add_argument("--tolerance", metavar="SHARE", help="the error at which no more pieces are made")
    for region in (envelope, dispatch):
        region.add_argument("--x", default="heat", metavar="NAME", help="the first result; by default, heat")
        region.add_argument("--y", default="power_net", metavar="NAME", help="the second; by default, power_net")
        _outputs(region)

    example = "plant.toml --maximize power_net --vary air.m=500:4000 --over air.T=0:30:7"
    operate = _running(command("operate", "find the best way to run the plant as built", example))
    _goal(operate)
    _repeated(operate, "--over", "NAME=FROM:TO:COUNT", "conditions, as for a sweep; each gets its own optimum")
    _repeated(operate, "--output", "NAME", "with --over, a result to show beside the key figures")
    operate.add_argument("--starts", type=int, default=1, metavar="N", help="search from the best N samples")
    _outputs(operate, "the solution")

    example = "krosno --over water_return.T=45:65:9 --tables corrections.xlsx"
    corrections = command("corrections", "give correction curves against the design point", example)
    _plant(corrections)
    _repeated(corrections, "--over", "NAME=FROM:TO:COUNT", "a condition, which changes alone", required=True)
    _repeated(corrections, "--output", "NAME", "a result to correct, in place of the key figures")
    _repeated(corrections, "--hold", "NAME", "a result that stays at its reference")
    _repeated(corrections, "--free", "NAME", "an input that then follows")
    _mode(corrections)
    _outputs(corrections)


def _goal(command: ArgumentParser) -> None:
    goal = command.add_mutually_exclusive_group(required=True)
    goal.add_argument("--maximize", metavar="NAME", help="the result to make largest")
    goal.add_argument("--minimize", metavar="NAME", help="the result to make smallest")


def _analysing(command: Callable[[str, str, str], ArgumentParser]) -> None:
    example = "krosno --maximize power_net --vary live.p=4:12 --subject-to evaporator.pinch=10:"
    optimize = command("optimize", "find the best design", example)
    _plant(optimize)
    _goal(optimize)
    _repeated(optimize, "--vary", "NAME=LOW:HIGH", "an input and its bounds", required=True)
    _repeated(optimize, "--subject-to", "NAME=LOW:HIGH", "a result and its bounds, of which one may be left out")
    _repeated(optimize, "--at-load", "SHARE=WEIGHT", "judge the design by its mean over these loads")
    optimize.add_argument("--starts", type=int, default=1, metavar="N", help="search from N designs")
    _outputs(optimize, "the best plant")

    example = "plant.toml measured.csv --fit turbine.eta_s --fit evaporator.UA_design --save calibrated.toml"
    calibrate = _on_measurements(command("calibrate", "fit a plant to measured points", example))
    _repeated(calibrate, "--fit", "NAME[=START]", "a parameter, a size or a curve to fit", required=True)
    _repeated(calibrate, "--bound", "NAME=LOW:HIGH", "bounds of what is fitted")
    _repeated(calibrate, "--input", "NAME", "a measured result that sets the point instead")
    _repeated(calibrate, "--free", "NAME", "an input that then follows")
    _repeated(calibrate, "--uncertainty", "NAME=VALUE", "of a column, as a 95 %% half-width")
    _repeated(calibrate, "--column", "HEADER=NAME", "the quantity in a column; none leaves it out")
    calibrate.add_argument("--check", metavar="FILE", help="more measured points, which are only predicted")
    calibrate.add_argument("--as-sized", action="store_true", help="keep the equipment as the design sizes it")
    _outputs(calibrate, "the calibrated plant")

    example = "plant.toml readings.csv --exclude FT-101"
    reconcile = _on_measurements(command("reconcile", "make measurements one consistent balance", example))
    _repeated(reconcile, "--free", "NAME", "one more input that is unknown")
    _repeated(reconcile, "--exclude", "SENSOR", "a sensor to compare but not to use")
    reconcile.add_argument("--trust-model", action="store_true", help="hold the sizes and efficiencies too")
    _outputs(reconcile)

    exergy = command("exergy", "draw up the exergy balance of the design", "steam-6 --ambient 0")
    _plant(exergy)
    exergy.add_argument("--ambient", metavar="T", help="temperature of the surroundings")
    exergy.add_argument("--ambient-pressure", metavar="P", help="their pressure")
    _repeated(exergy, "--temperature", "UNIT=T", "at which a heater's or a cooler's heat crosses")
    _repeated(exergy, "--product", "UNIT", "a sink or a cooler whose exergy is put to use")
    _outputs(exergy)


def _on_measurements(command: ArgumentParser) -> ArgumentParser:
    _plant(command)
    command.add_argument("measurements", metavar="FILE", help="a CSV file or a workbook")
    _options(command, {name: READING_OPTIONS[name] for name in TABLE_OPTIONS})
    return command


def build() -> ArgumentParser:
    from importlib.metadata import version

    parser = ArgumentParser(
        prog="stodola",
        description="Simulate thermal plants at design and part load.",
        epilog="Example:\n  stodola run admont\n\n"
        "Exit status: 0 solved, 1 no solution or failed validation, 2 bad input.",
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"stodola {version('stodola')}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, does: str, example: str) -> ArgumentParser:
        added = commands.add_parser(
            name,
            help=does,
            description=f"{does.capitalize()}.",
            epilog=f"Example:\n  stodola {name} {example}".rstrip(),
            formatter_class=RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        added.register("action", None, _Once)
        return added

    command("cases", "list the cases, their variants and the studies", "")
    _solving(command)
    _as_built(command)
    _analysing(command)

    study = command("study", "run a published study", "krosno-sizing --report sizing.html")
    study.add_argument("name", metavar="NAME", help="a study from `stodola cases`")
    _repeated(study, "--set", "NAME=VALUE", "change one of its inputs")
    study.add_argument("--inputs", action="store_true", help="list its inputs instead of running it")
    _outputs(study)

    validate = command("validate", "compare with every published figure", "admont")
    validate.add_argument("case", metavar="CASE", nargs="?", help="one case or study; by default, all")
    _json(validate)

    fit = command("fit", "fit a fluid to its data sheet", "oil.csv oil.json --column 'Dichte=rho [kg/m3]'")
    fit.add_argument("measurements", metavar="SHEET", help="a CSV file or a workbook")
    fit.add_argument("file", metavar="FILE.json", help="the fitted fluid, which a plant file names as its fluid")
    _options(fit, FIT_OPTIONS | {name: READING_OPTIONS[name] for name in TABLE_OPTIONS})
    _repeated(fit, "--column", "HEADER=NAME", "the property in a column; none leaves it out")
    fit.add_argument("--force", action="store_true", help="replace the file if it exists")

    export = command("export", "write a case as a plant file to edit", "admont admont.toml")
    _plant(export)
    export.add_argument("file", metavar="FILE", help="holds every variant, unless --variant or --set is given")
    export.add_argument("--force", action="store_true", help="replace the file if it exists")
    return parser
