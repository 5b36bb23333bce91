"""The packages keep to themselves. The order of their imports is checked by .ci/static, with import-linter."""

import ast
from collections import defaultdict

import pytest
from conftest import PACKAGES, ROOT

from stodola.units import Unit

TREES = {
    path.relative_to(ROOT): ast.parse(path.read_text(encoding="utf-8"))
    for package in PACKAGES
    for path in sorted((ROOT / package).rglob("*.py"))
}
OF_NAMED_TUPLES = {"_replace", "_asdict", "_fields"}


def is_private(name):
    return name.startswith("_") and not name.startswith("__") and name not in OF_NAMED_TUPLES


def members_defined(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.ClassDef):
            for statement in node.body:
                targets = [*getattr(statement, "targets", []), getattr(statement, "target", None)]
                yield from (
                    name.id
                    for target in filter(None, targets)
                    for name in ast.walk(target)
                    if isinstance(name, ast.Name)
                )
                yield getattr(statement, "name", "")
        elif isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store) and ast.unparse(node.value) == "self":
            yield node.attr


def private_reads(trees):
    """A member is another package's if this one does not define it, or if one before it does and it is not on self."""
    owners = defaultdict(set)
    for path, tree in trees.items():
        for name in members_defined(tree):
            owners[name].add(PACKAGES.index(path.parts[0]))
    for path, tree in trees.items():
        place = PACKAGES.index(path.parts[0])
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute) and is_private(node.attr):
                on_self = ast.unparse(node.value) in ("self", "super()")
                if place not in owners[node.attr] or (not on_self and min(owners[node.attr]) < place):
                    yield f"{path}:{node.lineno} {node.attr}"
            elif isinstance(node, ast.ImportFrom):
                yield from (f"{path}:{node.lineno} {alias.name}" for alias in node.names if is_private(alias.name))
            elif isinstance(node, ast.Call) and ast.unparse(node.func) in ("getattr", "setattr", "hasattr"):
                name = getattr(node.args[1], "value", "")
                if isinstance(name, str) and is_private(name) and place not in owners[name]:
                    yield f"{path}:{node.lineno} {name}"


def unit_classes(kind=Unit):
    for subclass in kind.__subclasses__():
        if subclass.__module__.startswith("stodola."):
            yield from (subclass.__name__, *unit_classes(subclass))


def questions_of_class(trees):
    """A unit's class in isinstance, issubclass, a comparison or a pattern, or its name as text in a comparison."""
    names = set(unit_classes())
    for path, tree in trees.items():
        for node in ast.walk(tree) if path.parts[0] not in ("units", "cases") else ():
            asks = isinstance(node, ast.Call) and ast.unparse(node.func) in ("isinstance", "issubclass")
            if asks or isinstance(node, ast.Compare | ast.MatchClass | ast.BinOp | ast.Set):
                for part in ast.walk(node):
                    word = getattr(part, "id", None) or getattr(part, "attr", None) or getattr(part, "value", None)
                    if isinstance(word, str) and (word in names or word == "__mro__"):
                        yield f"{path}:{part.lineno} {word}"


def test_no_package_reads_the_private_members_of_another():
    assert list(private_reads(TREES)) == []


def test_nothing_outside_units_and_cases_asks_what_class_a_unit_has():
    assert list(questions_of_class(TREES)) == []


@pytest.mark.parametrize(
    ("find", "line"),
    [
        (private_reads, "solution._point"),
        (private_reads, "getattr(unit, '_ports')"),
        (private_reads, "from ..units.parts.unit import _is_ours"),
        (private_reads, "class A:\n  _specs = 1\nunit._specs"),
        (questions_of_class, "isinstance(unit, Pump | Fan)"),
        (questions_of_class, "type(unit) is units.Mixer"),
        (questions_of_class, "type(unit).__name__ in ('Stack', 'Sink')"),
    ],
)
def test_a_planted_fault_is_found(find, line):
    assert list(find({**TREES, (ROOT / "reports" / "planted.py").relative_to(ROOT): ast.parse(line)}))


def test_no_class_name_stands_for_two_things():
    names = [node.name for tree in TREES.values() for node in tree.body if isinstance(node, ast.ClassDef)]
    assert sorted(name for name in set(names) if names.count(name) > 1) == []


def test_packages_import_each_other_relatively():
    """They stand at the root and install under one namespace, so a user's own units.py must never be found."""
    for path, tree in TREES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Import | ast.ImportFrom) and not getattr(node, "level", 0):
                modules = [node.module] if isinstance(node, ast.ImportFrom) else [alias.name for alias in node.names]
                assert not {module.split(".")[0] for module in modules} & {"stodola", *PACKAGES}, path
