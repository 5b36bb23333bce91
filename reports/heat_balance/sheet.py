"""The steps from a plant to its heat-balance sheet, and the sheet as SVG."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from ...flowsheet import Flowsheet, Solution, SpecificationError
from ...flowsheet.accounts.views import SolutionView
from ...units import Unit
from ...units.parts.shapes import INK, Stroke, bounds
from ...units.parts.symbol import is_minor
from .compaction import compact
from .idle import Idle, idle_parts
from .labels import LEADER, Label, arrange
from .media import NO_FLOW, SHAFT, Medium, media
from .pens import (
    CAPTION,
    CAPTION_ROW,
    GREY,
    NAME,
    NUMBER,
    ROW,
    Values,
    coordinates,
    cross,
    number,
    pipe,
    room,
    rule,
    text,
    tint,
    wrapped,
)
from .placement import Line, checked_pins, lines_of, place
from .routing import Drawing, Routes
from .svg import FONT, Svg, element, escaped, text_width
from .title_block import LEAST_WIDTH, title_block

MOST_UNITS, MOST_LINES, MOST_PORTS = 150, 250, 32

_MARGIN = 24
_IDLE_TYPE = "#838b95"
_CROSS = "p", "T", "h", "m"
_MAIN = {"power": " kW", "heat": " kW", "fuel_power": " kW of fuel", "loss": " kW lost"}  # the first that a unit has


def diagram(plant: Solution | Flowsheet) -> Svg:
    """The heat-balance diagram of a solution, laid out automatically. An unsolved plant is drawn without values.

    The plant's `positions` pin units to a column and a row. Branches with no flow are grey.
    """
    return sheet_of(plant, greyed=True)


def sheet_of(plant: Solution | Flowsheet, greyed: bool) -> Svg:
    """Unless they are `greyed`, idle parts keep their colours and their crosses, for a slider to fill in."""
    if not isinstance(plant, Solution | Flowsheet):
        raise SpecificationError(f"diagram() takes a solution or a plant, not {plant!r}. For a case, use case(name).")
    solution, flowsheet = (plant, plant.plant) if isinstance(plant, Solution) else (None, plant)
    graph = flowsheet.graph
    if not graph:
        raise SpecificationError(f"The plant '{flowsheet.name}' has no units to draw. Add some with plant.add(...).")
    if len(graph) > MOST_UNITS or graph.number_of_edges() > MOST_LINES:
        raise SpecificationError(
            f"'{flowsheet.name}' has {len(graph):,} units and {graph.number_of_edges():,} connections, and a diagram "
            f"holds {MOST_UNITS} and {MOST_LINES}. Draw its groups one by one."
        )
    for unit, count in graph.degree:
        if count > MOST_PORTS:
            raise SpecificationError(
                f"'{unit}' has {count} connections, and a diagram holds {MOST_PORTS} at one unit. Divide the unit."
            )
    pins, lines = checked_pins(flowsheet.positions, list(graph)), lines_of(graph)
    routes = Routes(place(graph, lines, pins), lines)

    values = {} if solution is None else solution.values | solution.summary
    idle = idle_parts(solution) if solution is not None and greyed else Idle()
    notes = [_unit_note(flowsheet[unit], values) for unit in graph]
    streams = [line for line in lines if not line.is_shaft]
    notes += [note for line in streams if (note := _stream_note(line, {} if line.name in idle.lines else values))]
    labels = [note.label for note in notes]
    for spread in (1, 1.3, 1.7, 2.4, 4, 8, 16):
        drawing = routes.drawing(150 * spread, 110 * spread)
        if arrange(labels, drawing):
            break
    else:
        raise SpecificationError("There is no room for the diagram's labels. Change plant.positions, or draw a part.")
    compact(drawing, labels, pins)

    of_stream = media(flowsheet, {} if solution is None else _states(solution))
    of_line = {line: SHAFT if line.is_shaft else of_stream[line.name] for line in lines}
    of_line |= {line: NO_FLOW for line in lines if line.name in idle.lines}
    title = flowsheet.name
    if solution is not None and solution.design is not solution:
        title += f", {solution.mode or 'off-design'}"
    return _sheet(flowsheet, title, values, drawing, notes, of_line, idle)


def _states(solution: Solution) -> Values:
    """They tell each stream's phase. An idle stream has none to show, so it keeps that of the design point."""
    view = SolutionView(solution)
    states = {name: value for name, value in view.design.values.items() if math.isfinite(value)}
    flowing = {name for name in view.layout.streams if solution[f"{name}.m"]}
    states = {name: value for name, value in states.items() if name.rpartition(".")[0] not in flowing}
    return states | {name: value for name, value in solution.values.items() if name.rpartition(".")[0] in flowing}


# What is written.


@dataclass
class _Note:
    label: Label
    names: list[str]
    quantities: list[str]
    minor: bool = False


def _main_quantity(unit: Unit, values: Values) -> str | None:
    variables = unit.variables()
    found = next((q for q in _MAIN if q in variables and variables[q].unit == "kW"), None)
    return None if found == "loss" and not values.get(f"{unit.name}.loss") else found


def _even(length: float) -> int:
    return 2 * math.ceil(length / 2)


def _unit_note(unit: Unit, values: Values) -> _Note:
    names = wrapped(unit.name, NAME, 120)
    minor = is_minor(unit)
    width = max(text_width(name, NAME, bold=not minor) for name in names)
    quantities = []
    if values and (quantity := _main_quantity(unit, values)):
        quantities = [f"{unit.name}.{quantity}"]
        width = max(width, room(quantities[0], values) + text_width(_MAIN[quantity], NUMBER))
    return _Note(Label(unit.name, _even(width), ROW * (len(names) + len(quantities))), names, quantities, minor)


def _stream_note(line: Line, values: Values) -> _Note | None:
    names = [] if line.name == f"{line.source}.{line.source_port}" else wrapped(line.name, CAPTION, 104, 2)
    width, height = max((text_width(name, CAPTION) + 6 for name in names), default=0), CAPTION_ROW * len(names)
    if not values:
        return _Note(Label(line, _even(width), height), names, []) if names else None
    quantities = [f"{line.name}.{quantity}" for quantity in _CROSS]
    width = max(width, 2 * max(text_width("0000.0", NUMBER), *(room(q, values) for q in quantities)) + 8)
    return _Note(Label(line, _even(width), height + 2 * ROW), names, quantities)


def _unit_label(note: _Note, drawing: Drawing, values: Values, is_idle: bool) -> str:
    label, unit = note.label, str(note.label.owner)
    left, top, right, _ = label.box
    off = (left + right) / 2 - (drawing.box(unit)[0] + drawing.box(unit)[2]) / 2
    x, anchor = ((left + right) / 2, "middle") if abs(off) < 4 else (left, "start") if off > 0 else (right, "end")
    weight = None if note.minor else "bold"
    parts = [text(x, top + ROW * (i + 0.5), n, NAME, anchor, font_weight=weight) for i, n in enumerate(note.names)]
    if values and note.quantities:
        quantity, y = note.quantities[0], top + ROW * (len(parts) + 0.5)
        parts.append(number(x, y, quantity, values, _MAIN[quantity.rpartition(".")[2]], anchor))
    return element("g", "".join(parts), class_="label", data_unit=unit, fill=_IDLE_TYPE if is_idle else None)


def _stream_label(note: _Note, line: Line, drawing: Drawing, values: Values, colour: str) -> str:
    left, top, right, bottom = note.label.box
    x, y = (left + right) / 2, (top + bottom) / 2
    a, b = drawing.paths[line][note.label.piece : note.label.piece + 2]
    if a[1] == b[1]:
        foot, head = (x, a[1]), (x, a[1] + math.copysign(LEADER, y - a[1]))
    else:
        foot, head = (a[0], y), (a[0] + math.copysign(LEADER, x - a[0]), y)
    parts, caption = [rule(foot, head, colour=colour, kind="leader", width=1.4)], CAPTION_ROW * len(note.names)
    if note.quantities:
        parts.append(cross(left, top, right - left, caption, colour))
        for i, quantity in enumerate(note.quantities):
            at = (x, right)[i % 2] - 3, top + caption + ROW * (i // 2 + 0.5)
            parts.append(number(*at, quantity, values, "", "end"))
    for i, name in enumerate(note.names):
        parts.append(text(x, top + CAPTION_ROW * (i + 0.5), name, CAPTION, "middle"))
    content, fill = (
        element("title", escaped(line.name)) + "".join(parts),
        _IDLE_TYPE if colour == NO_FLOW.colour else None,
    )
    return element("g", content, class_="label", data_stream=line.name, fill=fill)


# What is drawn.


def _line(line: Line, path: list[list[float]], medium: Medium) -> str:
    """On a white band, which breaks the lines that it crosses."""
    points = path[:1]
    for point in path[1:]:
        if len(points) > 1 and any(points[-2][axis] == points[-1][axis] == point[axis] for axis in range(2)):
            points.pop()
        if point != points[-1]:
            points.append(point)
    (x0, y0), (x, y) = points[-2:]
    dx, dy = (x > x0) - (x < x0), (y > y0) - (y < y0)
    parts = [element("title", escaped(line.name)), pipe(points, Medium("", "#fff", medium.width + 5))]
    if line.is_shaft:
        return element("g", "".join([*parts, pipe(points, medium, "line")]), class_="shaft", data_shaft=line.name)
    base, half = (x - 10 * dx, y - 10 * dy), 3 + medium.width / 2
    arrow = [(x, y), (base[0] - half * dy, base[1] + half * dx), (base[0] + half * dy, base[1] - half * dx)]
    parts.append(pipe([*points[:-1], (x - 4 * dx, y - 4 * dy)], medium, "line"))
    parts.append(element("polygon", class_="arrow", points=coordinates(arrow), fill=medium.colour))
    return element("g", "".join(parts), class_="stream", data_stream=line.name)


def _stroke(stroke: Stroke, x: float, y: float, at_port: Mapping[str, Medium], ink: str) -> str:
    points = [(x + dx, y + dy) for dx, dy in stroke.points]
    if stroke.kind == "text":
        return text(
            *points[0],
            stroke.text,
            stroke.radius,
            "middle",
            font_weight="bold",
            stroke="none",
            fill=None if ink == INK else ink,
        )
    fill = tint(at_port[stroke.fill].colour) if stroke.fill in at_port else stroke.fill
    line = at_port[stroke.line].colour if stroke.line in at_port else stroke.line
    fill, line = (ink if colour == INK else colour for colour in (fill, line))
    style = {
        "fill": fill if fill[0] == "#" or fill == "none" else "#fff",  # an open port has no medium
        "stroke": line if line.startswith("#") else None,
        "stroke_width": 2 if stroke.line in at_port else None,
    }
    if stroke.kind == "circle":
        return element("circle", cx=points[0][0], cy=points[0][1], r=stroke.radius, **style)
    return element(stroke.kind, points=coordinates(points), **style)


def _symbol(unit: Unit, drawing: Drawing, at_port: Mapping[str, Medium], is_idle: bool) -> str:
    """Each nozzle reaches in under the symbol's body, whatever its outline."""
    (x, y), pose = drawing.centres[unit.name], drawing.poses[unit.name]
    parts = [element("title", escaped(f"{unit.name} ({type(unit).__name__})"))]
    for port, n in pose.nozzles.items():
        depth = min(20, (pose.box[2] - pose.box[0] if n.dx else pose.box[3] - pose.box[1]) / 2)
        ends = (x + n.x, y + n.y), (x + n.x - depth * n.dx, y + n.y - depth * n.dy)
        parts.append(element("g", pipe(ends, at_port[port]), data_port=port))
    ink = NO_FLOW.colour if is_idle else INK
    parts += [_stroke(stroke, x, y, at_port, ink) for stroke in pose.strokes]
    return element("g", "".join(parts), class_="unit", data_unit=unit.name, stroke=ink, stroke_width=1.4)


# The sheet.


def _sheet(
    plant: Flowsheet,
    title: str,
    values: Values,
    drawing: Drawing,
    notes: list[_Note],
    of_line: Mapping[Line, Medium],
    idle: Idle,
) -> Svg:
    boxes = [*map(drawing.box, drawing.centres), *(note.label.box for note in notes)]
    corners = [corner for box in boxes for corner in (box[:2], box[2:])]
    left, top, right, bottom = bounds([*corners, *((x, y) for path in drawing.paths.values() for x, y in path)])
    at_port: dict[str, dict[str, Medium]] = {unit: {} for unit in drawing.centres}
    for line, medium in of_line.items():
        at_port[line.source][line.source_port] = at_port[line.target][line.target_port] = medium
    parts = [_line(line, drawing.paths[line], medium) for line, medium in of_line.items()]
    parts += [_symbol(plant[unit], drawing, at_port[unit], unit in idle.units) for unit in drawing.centres]
    for note in notes:
        if isinstance(owner := note.label.owner, Line):
            parts.append(_stream_label(note, owner, drawing, values, of_line[owner].colour))
        else:
            parts.append(_unit_label(note, drawing, values, owner in idle.units))

    inner, edge = max(right - left, LEAST_WIDTH), bottom - top + 2 * _MARGIN
    legend = sorted(set(of_line.values()), key=lambda medium: (medium == NO_FLOW, medium == SHAFT, medium.name))
    block, depth = title_block(title, values, legend, inner)
    width, height = inner + 2 * _MARGIN, edge + depth + 28
    shift = f"translate({_MARGIN - left + (inner - right + left) // 2:g} {_MARGIN - top:g})"
    content = [
        element("title", escaped(f"Heat balance of {title}")),
        element("rect", x=0.5, y=0.5, width=width - 1, height=height - 1, fill="#fff", stroke=GREY),
        element("g", "\n".join(parts), class_="plant", transform=shift, stroke_linejoin="round"),
        rule((0, edge), (width, edge), colour=GREY),
        element("g", block, transform=f"translate({_MARGIN} {edge + 14:g})"),
    ]
    size = {"width": width, "height": height, "viewBox": f"0 0 {width:g} {height:g}"}
    style = {"font_family": FONT, "fill": INK, "style": "max-width:100%;height:auto"}
    return Svg(
        element("svg", "\n".join(content), xmlns="http://www.w3.org/2000/svg", role="img", **size, **style) + "\n"
    )
