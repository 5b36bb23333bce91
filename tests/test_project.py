"""The project as a whole: its packages and its wheel."""

import ast
import configparser
import json
import os
import re
import shutil
import subprocess
import sys

import pytest
from conftest import PACKAGES, ROOT


def test_the_source_imports_exactly_the_declared_libraries():
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg")
    imported = {
        name.split(".")[0]
        for package in PACKAGES
        for path in (ROOT / package).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Import | ast.ImportFrom) and not getattr(node, "level", 0)
        for name in ([node.module] if isinstance(node, ast.ImportFrom) else [alias.name for alias in node.names])
    }
    required = set(re.findall(r"(\w+)>=", setup["options"]["install_requires"]))
    assert imported - sys.stdlib_module_names - set(setup["options.extras_require"]) == required


def test_a_wheel_runs_admont_outside_the_checkout(tmp_path):
    source, installed, elsewhere = tmp_path / "source", tmp_path / "installed", tmp_path / "elsewhere"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__"))
    pip = [sys.executable, "-m", "pip", "-q"]
    subprocess.run(
        [*pip, "wheel", "--no-deps", "--no-build-isolation", "--no-index", "-w", tmp_path, source], check=True
    )
    subprocess.run(
        [*pip, "install", "--no-deps", "--no-index", "--target", installed, *tmp_path.glob("*.whl")], check=True
    )
    sources = [
        path.relative_to(source) for package in PACKAGES for path in (source / package).rglob("*") if path.is_file()
    ]
    assert [path for path in sources if not (installed / "stodola" / path).is_file()] == [], (
        "List its ending in setup.cfg."
    )
    elsewhere.mkdir()
    (elsewhere / "units.py").write_text("raise ImportError('the units.py of a user')")

    def run(*arguments):
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join([str(elsewhere), str(installed)])}
        return subprocess.run(
            [sys.executable, *arguments], cwd=elsewhere, env=environment, capture_output=True, text=True, check=True
        )

    files = run(
        "-c",
        "import sys, stodola.cases; print(*(m.__file__ for n, m in sys.modules.items() if n.startswith('stodola.')))",
    )
    assert all(file.startswith(str(installed)) for file in files.stdout.split())
    result = run(installed / "bin" / "stodola", "run", "admont", "--json")
    assert json.loads(result.stdout)["summary"]["eta_total_gross"] == pytest.approx(0.844, abs=0.005)
    assert "Compiling the solver kernel" in result.stderr


def test_a_warm_start_imports_nothing_heavy():
    script = "import sys; from stodola.cases import case; case('admont').solve()['turbine.power']; print(*sys.modules)"
    for _ in range(2):
        result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert not {"CoolProp", "pandas", "pint"} & set(result.stdout.split())
    assert result.stderr == ""
