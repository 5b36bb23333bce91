import gc
import os
import pickle
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent
PACKAGES = ["core", "datafiles", "solver", "properties", "units", "flowsheet", "studies", "reports", "cases", "cli"]


def pytest_configure(config):
    """The suite starts from an empty cache of its own, unless STODOLA_CACHE names one to reuse."""
    gc.set_threshold(100_000, 5, 20)  # the default goes again and again over models that are still alive
    if "STODOLA_CACHE" not in os.environ:
        folder = os.environ["STODOLA_CACHE"] = tempfile.mkdtemp(prefix="stodola-tests-")
        config.add_cleanup(lambda: shutil.rmtree(folder, ignore_errors=True))


def pytest_collection_modifyitems(items):
    """The ledger is the longest file, so it starts first. While it compiles the kernel, the wheel compiles its own."""
    items.sort(key=lambda item: {"test_ledger.py": 0, "test_project.py": 1}.get(item.path.name, 2))


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def shared():
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("needs the makers' data sheets in ../shared, which are not part of the project")
    return folder


@pytest.fixture
def command(capsys):
    """Runs the command in this process, and gives its status, output and errors."""
    from stodola.cli import main

    def run(*arguments):
        status = main(arguments)
        return status, *capsys.readouterr()

    return run


@pytest.fixture(scope="session")
def run_once(tmp_path_factory, worker_id):
    """Gives a frozen program's numbers and transcript. The first test to ask runs it, for those of every worker."""
    from printed import Transcript
    from running import run

    own = tmp_path_factory.getbasetemp()
    folder = own if worker_id == "master" else own.parent

    def once(path):
        kept = folder / "-".join(path.relative_to(ROOT).parts)
        if not kept.exists():
            transcript, draft = Transcript(), own / "draft"
            draft.write_bytes(pickle.dumps((run(path, printer=transcript), transcript)))
            draft.replace(kept)
        return pickle.loads(kept.read_bytes())

    return once
