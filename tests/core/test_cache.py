"""Whatever happens to the cache, a result stays the same."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from stodola.core import cache
from stodola.core.errors import StodolaError
from stodola.properties import fluid
from stodola.solver.kernel.jit import EntryPoint

SCRIPT = "from stodola.properties import fluid; print(repr(fluid('Marlotherm SH').h_pT(5, 200)))"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("STODOLA_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def table(builds):
    def build():
        builds.append(1)
        return {"squares": np.arange(5000.0) ** 2}

    return cache.cached_arrays("squares", build)["squares"][-1]


def flipped(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


DAMAGE = [lambda content: content[: len(content) // 2], lambda content: b"", flipped]


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_table_is_rebuilt(folder, damage):
    builds = []
    assert table(builds) == table(builds) == 4999**2
    (path,) = folder.glob("tables/*")
    path.write_bytes(damage(path.read_bytes()))
    assert table(builds) == table(builds) == 4999**2
    assert len(builds) == 2


def double(values):
    values[0] *= 2


def doubled():
    values = np.array([21.0])
    entry = EntryPoint(double)
    entry(values)
    return values[0], bool(entry._compiled.stats.cache_hits)


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("suffix", ["nbc", "nbi"])
def test_damaged_machine_code_is_compiled_again(folder, damage, suffix):
    assert [doubled(), doubled()] == [(42, False), (42, True)]
    (path,) = folder.glob(f"kernel-*/*/*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert [doubled(), doubled()] == [(42, False), (42, True)]


def test_a_cache_that_cannot_be_written(folder):
    folder.write_text("a file in the folder's place, which stops even root")
    assert (table([]), doubled()) == (4999**2, (42, False))
    assert not list(Path(__file__).parent.rglob("*.nb[ci]"))


def test_a_process_killed_while_writing(folder):
    killed = (
        "import os, stodola.core.cache as c; os.replace = lambda *a: os._exit(9); "
        "c.cached_arrays('squares', lambda: {'squares': [0.0]})"
    )
    assert subprocess.run([sys.executable, "-c", killed]).returncode == 9
    assert table([]) == 4999**2


def test_two_first_runs_at_once(tmp_path):
    """The kernel is copied in to save its compiling; benchmarks/speed.py races that too."""
    expected = fluid("Marlotherm SH").h_pT(5, 200)
    shutil.copytree(cache.cache_folder(), tmp_path / "cache", ignore=shutil.ignore_patterns("tables"))
    environment = {**os.environ, "STODOLA_CACHE": str(tmp_path / "cache")}
    for count in (2, 1):
        runs = [
            subprocess.Popen([sys.executable, "-c", SCRIPT], env=environment, stdout=subprocess.PIPE)
            for _ in range(count)
        ]
        assert [float(run.communicate()[0]) for run in runs] == [expected] * count


def test_numba_with_compiling_turned_off_is_refused(monkeypatch):
    monkeypatch.setattr("numba.config.DISABLE_JIT", 1)
    with pytest.raises(StodolaError, match="NUMBA_DISABLE_JIT"):
        doubled()
