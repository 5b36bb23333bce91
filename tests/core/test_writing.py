"""Every writer keeps permissions, clears up, and fails in the same words."""

import errno
import gc
import os
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

from stodola.cases import case
from stodola.core import writing
from stodola.flowsheet import SpecificationError, save_plant
from stodola.reports import write_report, write_tables
from stodola.reports.files import Target
from stodola.studies import StudyResult

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX's modes and limits")

TABLE = pd.DataFrame({"a": range(3000)})
WRITERS = {
    "a.csv": lambda path: write_tables(TABLE, path),
    "a.xlsx": lambda path: write_tables(StudyResult("s", {"a": 1.0}, {"t": TABLE, "u": TABLE}), path),
    "a.html": lambda path: write_report(StudyResult("s", {"a": 1.0}, {}), path),
    "a.svg": lambda path: Target(path, ".svg").write(bytes(999)),
    "a.toml": lambda path: save_plant(case("krosno"), path, overwrite=True),
}


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.mark.parametrize("name", WRITERS)
def test_a_new_file_is_like_any_other_and_a_replaced_one_keeps_its_mode(tmp_path, name):
    path, link = tmp_path / name, tmp_path / f"link-{name}"
    usual = os.umask(0o027)
    try:
        WRITERS[name](path)
    finally:
        os.umask(usual)
    assert mode(path) == 0o640
    link.symlink_to(path)
    for kept in (0o600, 0o664, 0o444):
        path.chmod(kept)
        WRITERS[name](link)
        assert mode(path) == kept and link.is_symlink()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", WRITERS)
def test_a_disk_that_takes_no_more(tmp_path, name):
    import resource

    WRITERS[name](path := tmp_path / name)
    before, limits = path.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (200, limits[1]))
    try:
        with pytest.raises(SpecificationError) as caught:
            WRITERS[name](path)
        message = str(caught.value)
        del caught
        gc.collect(1)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert message == f"Cannot write {path}: {os.strerror(errno.EFBIG)}. Make room, or choose another place."
    assert path.read_bytes() == before and os.listdir(tmp_path) == [name]


def test_what_a_killed_save_leaves_goes_at_the_next(tmp_path):
    program = "import os, sys; from stodola.core.writing import save; os.replace = lambda *_: os._exit(9); "
    subprocess.run([sys.executable, "-c", f"{program}save(sys.argv[1], b'half')", tmp_path / "b.csv"])
    assert len(os.listdir(tmp_path)) == 1
    for folder, name in ((".partial-k3_x9a0q", "a.csv"), (".partial-my_notes", "mine.txt")):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / name).touch()
    writing.save(tmp_path / "a.csv", b"whole")
    assert sorted(os.listdir(tmp_path)) == [".partial-my_notes", "a.csv"]


def test_saves_that_run_together_leave_each_other_alone(tmp_path):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda i: writing.save(tmp_path / f"{i % 3}", bytes([i]) * 5000), range(60)))
    assert [len(set(path.read_bytes())) for path in tmp_path.iterdir()] == [1, 1, 1]


@pytest.mark.parametrize("works", [True, False])
def test_on_windows_the_file_is_made_in_its_folder_and_replaced_by_replacefile(tmp_path, monkeypatch, works):
    calls = []

    class Kernel:
        def ReplaceFileW(self, old, new, *_):
            calls.append((old, os.path.dirname(new)))
            return works and not os.rename(new, old)

    monkeypatch.setattr(writing, "_on_windows", lambda: True)
    monkeypatch.setattr("ctypes.WinDLL", lambda name: Kernel(), raising=False)
    for content in (b"new", b"again"):
        writing.save(tmp_path / "a", content)
        assert (tmp_path / "a").read_bytes() == content
    assert calls == [(str(tmp_path / "a"), str(tmp_path))] and os.listdir(tmp_path) == ["a"]
