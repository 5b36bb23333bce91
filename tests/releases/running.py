"""Runs a frozen program, list of commands or stored file in this process, and gives its numbers by name."""

import io
import json
import shlex
import sys
import warnings
from collections import Counter
from contextlib import chdir, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from numbers_of import numbers_of

from stodola.cli import main
from stodola.flowsheet import load_plant, load_solution

WITHOUT_JSON = {"cases", "export", "fit"}


def _unseen(*values, **options):
    print(*values, **options, file=io.StringIO())


def run(path, sample=False, printer=_unseen):
    if path.suffix == ".toml":
        solution = _stored(path)
        return solution.summary | solution.values
    with TemporaryDirectory() as folder, chdir(folder):
        return dict(_program(path, sample, printer) if path.suffix == ".py" else _commands(path, sample))


def _stored(path):
    if path.name == "plant.toml":
        return load_plant(path).solve()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* was saved by ")  # corrected values; the caller compares them
        return load_solution(path)


def _program(path, sample, printer):
    """Notes what the program prints, and its variables at each print and at the end. `x#2` is the second `x`."""
    found, seen, counts = [], {}, Counter()

    def note(name, value):
        if name not in seen or seen[name] is not value:
            seen[name] = value
            counts[name] += 1
            found.extend(numbers_of(value, name if counts[name] == 1 else f"{name}#{counts[name]}", sample))

    def note_variables():
        for name, value in namespace.items():
            if not name.startswith("_") and value is not noting_print:
                note(name, value)

    def noting_print(*values, **options):
        printer(*values, **options)
        note_variables()
        counts["print"] += 1
        for place, value in enumerate(values, 1):
            if not any(value is variable for variable in namespace.values()):
                note(f"print {counts['print']}.{place}", value)

    namespace = {"__name__": "__main__", "__file__": str(path), "print": noting_print}
    # A program imports its frozen neighbours, not the modules of the same name in examples/.
    neighbours = [file.stem for file in path.parent.glob("*.py")] if path.parent.name == "examples" else []
    hidden = {name: sys.modules.pop(name) for name in neighbours if name in sys.modules}
    search = sys.path[:]
    sys.path[:0] = [str(path.parent)] if neighbours else []
    try:
        exec(compile(path.read_text(encoding="utf-8"), str(path), "exec"), namespace)
    finally:
        sys.path[:] = search
        for name in neighbours:
            sys.modules.pop(name, None)
        sys.modules.update(hidden)
    note_variables()
    return found + _files(sample)


def _commands(path, sample):
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
        words = shlex.split(line)[1:]
        with redirect_stdout(io.StringIO()) as output:
            status = main(words if words[0] in WITHOUT_JSON else [*words, "--json"])
        yield f"{number} {words[0]}/status", float(status)
        if output.getvalue() and words[0] not in WITHOUT_JSON:
            yield from numbers_of(json.loads(output.getvalue()), f"{number} {words[0]}", sample)
    yield from _files(sample)


def _files(sample):
    """That each file was written, and the numbers of the plain CSV files."""
    found = []
    for file in sorted(Path().iterdir()):
        found.append((f"{file.name}/written", float(file.stat().st_size > 0)))
        if file.suffix == ".csv" and b";" not in file.read_bytes():
            found += numbers_of(pd.read_csv(file), file.name, sample)
    return found
