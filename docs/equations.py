"""A unit's equations as text for the manual, read from the source lines that yield them while a plant is traced."""

import ast
import copy
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from types import FrameType
from typing import Any

from stodola.units import Unit
from stodola.units.parts.inside import binding_of, bound, ports_of
from stodola.units.parts.ports import Port

_TIDIED = (
    (" == ", " = "),
    (r"\.fluid\.composition\['(\w+)'\]", r".\1"),
    (r"\bvalue\('([^']+)'\)", r"\1"),
    (r"sum\(\((.+? in [\w()]+)\)(, wrap\(0\))?\)", r"sum(\1)"),
)


@cache
def _yields(file: str) -> list[ast.Yield]:
    return [node for node in ast.walk(ast.parse(Path(file).read_text(encoding="utf-8"))) if isinstance(node, ast.Yield)]


class _Plain(ast.NodeTransformer):
    """Drops `self.`, and calls each port and quantity by its own name, whatever the code calls it."""

    def __init__(self, unit: Unit, frame: FrameType, equation: ast.AST) -> None:
        own = {id(value): name for name, value in binding_of(unit).values.items()}
        looped = {node.id for node in ast.walk(equation) if isinstance(node, ast.Name) and type(node.ctx) is ast.Store}
        self.locals = {name: value for name, value in frame.f_locals.items() if name not in looped}
        self.names = {
            name: value.name
            if isinstance(value, Port)
            else repr(value)
            if isinstance(value, str)
            else own.get(id(value), name)
            for name, value in self.locals.items()
        }

    def visit_JoinedStr(self, node: ast.JoinedStr) -> Any:
        parts = [p.value if isinstance(p, ast.Constant) else ast.unparse(p.value) for p in node.values]
        is_text = [isinstance(p, ast.Constant) for p in node.values]
        return ast.Constant(
            "".join(p if text else str(self.locals.get(p, p)) for p, text in zip(parts, is_text, strict=True))
        )

    def visit_Attribute(self, node: ast.Attribute) -> Any:
        is_own = isinstance(node.value, ast.Name) and node.value.id == "self"
        return ast.Name(node.attr.lstrip("_")) if is_own else self.generic_visit(node)

    def visit_Name(self, node: ast.Name) -> Any:
        return ast.Name(self.names.get(node.id, node.id))


def equations_of(unit: Unit) -> Iterator[tuple[str, str]]:
    """Each equation's name and text. Of those that one line yields in a loop, only the first."""
    # Equal constants are one object. Each quantity needs its own, to be known by its name.
    values = {name: copy.copy(value) for name, value in binding_of(unit).values.items()}
    states = ports_of(unit)
    unit = bound(unit, replace(binding_of(unit), values=values))
    for name, port in ports_of(unit).items():
        port.attach(states[name].stream)
    outer: Any = unit.equations()
    seen = set()
    for label, _ in outer:
        inner = outer
        while hasattr(inner.gi_yieldfrom, "gi_frame"):
            inner = inner.gi_yieldfrom
        frame = inner.gi_frame
        if (frame, frame.f_lineno) not in seen:
            seen.add((frame, frame.f_lineno))
            (node,) = [
                y for y in _yields(frame.f_code.co_filename) if y.lineno <= frame.f_lineno <= (y.end_lineno or 0)
            ]
            equation = copy.deepcopy(node.value.elts[1])
            text = ast.unparse(_Plain(unit, frame, equation).visit(equation))
            for code, plain in _TIDIED:
                text = re.sub(code, plain, text)
            yield label, text
