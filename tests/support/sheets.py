"""Judges a heat-balance sheet from its SVG text. Text is measured with Adobe's metrics of Helvetica."""

import itertools
import math
import unicodedata
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import matplotlib


@cache
def metrics(bold):
    path = Path(matplotlib.get_data_path(), "fonts", "pdfcorefonts", f"Helvetica{'-Bold' * bold}.afm")
    rows = [line.split() for line in path.read_text().splitlines() if line.startswith("C ")]
    return {chr(int(row[1])): int(row[4]) / 1000 for row in rows if 0 < int(row[1]) < 127}


def points(shape):
    return [tuple(map(float, pair.split(","))) for pair in shape.get("points").split()]


def hull(corners):
    xs, ys = zip(*corners, strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def corners(shape):
    if shape.get("points"):
        return points(shape)
    x, y = (float(shape.get(axis, shape.get("c" + axis, 0))) for axis in "xy")
    if shape.tag == "circle":
        return [(x + sign * float(shape.get("r")), y + sign * float(shape.get("r"))) for sign in (-1, 1)]
    if shape.tag == "rect":
        return [(x, y), (x + float(shape.get("width")), y + float(shape.get("height")))]
    if shape.tag != "text":
        return []
    size, widths = float(shape.get("font-size")), metrics(shape.get("font-weight") == "bold")
    width = size * sum(
        widths.get(c, 1 if unicodedata.east_asian_width(c) == "W" else 0.6) for c in "".join(shape.itertext())
    )
    left = x - width * {"start": 0, "middle": 0.5, "end": 1}[shape.get("text-anchor")]
    return [(left, y - 0.75 * size), (left + width, y + 0.22 * size)]


def extent(group):
    return hull([c for shape in group.iter() if shape.get("class") != "leader" for c in corners(shape)])


def gap(a, b):
    return max(a[0] - b[2], b[0] - a[2], a[1] - b[3], b[1] - a[3])


class Sheet:
    def __init__(self, picture):
        self.root = ElementTree.fromstring(str(picture))
        for element in self.root.iter():
            element.tag = element.tag.rpartition("}")[2]
        self.units = {g.get("data-unit"): g for g in self.groups("unit")}
        self.symbols = {name: extent(g) for name, g in self.units.items()}
        self.labels = [(g, extent(g)) for g in self.groups("label")]
        self.lines = {
            g.get("data-stream") or g.get("data-shaft"): points(g.find("*[@class='line']"))
            for g in [*self.groups("stream"), *self.groups("shaft")]
        }
        self.arrows = {g.get("data-stream"): points(g.find("*[@class='arrow']")) for g in self.groups("stream")}
        self.pieces = [(name, hull(ends)) for name, path in self.lines.items() for ends in itertools.pairwise(path)]

    def groups(self, kind):
        return self.root.findall(f".//g[@class='{kind}']")

    def nozzle(self, unit, port):
        return next(points(g[0]) for g in self.units[unit].iter("g") if g.get("data-port") == port)

    def colour(self, stream):
        return self.root.find(f".//g[@data-stream='{stream}']/*[@class='line']").get("stroke")

    def texts(self):
        return ["".join(text.itertext()) for text in self.root.iter("text")]

    def crossings(self):
        return sum(m != n and gap(a, b) <= 0 for (m, a), (n, b) in itertools.combinations(self.pieces, 2))

    def faults(self, plant):
        """Everything that would make the picture wrong or hard to read."""
        labels = [(f"label {g.get('data-unit') or g.get('data-stream')}", box) for g, box in self.labels]
        solids = [*self.symbols.items(), *labels]
        for (m, a), (n, b) in itertools.combinations(solids, 2):
            if gap(a, b) < 2:
                yield f"{m} touches {n}"
        for line, piece in [*self.pieces, *((name, hull(arrow)) for name, arrow in self.arrows.items())]:
            yield from (f"{line} runs through {n}" for n, box in self.symbols.items() if gap(piece, box) < -0.5)
            yield from (f"{line} touches {n}" for n, box in labels if gap(piece, box) < 1)
        yield from (f"{line} slants" for line, (a, b, c, d) in self.pieces if a != c and b != d)
        for (m, a), (n, b) in itertools.combinations(self.pieces, 2):
            if m != n and (a[0] == a[2]) == (b[0] == b[2]) and gap(a, b) < 5:
                yield f"{m} runs along {n}"
        yield from self.faults_of_connection(plant.graph)
        width, height = float(self.root.get("width")), float(self.root.get("height"))
        x, y = map(float, self.groups("plant")[0].get("transform")[10:-1].split())
        for name, box in [*solids, *self.pieces]:
            if not (0 < box[0] + x <= box[2] + x < width and 0 < box[1] + y <= box[3] + y < height):
                yield f"{name} is off the sheet"

    def faults_of_connection(self, graph):
        if set(self.symbols) != set(graph) or set(self.lines) != {name for *_, name in graph.edges(keys=True)}:
            yield "not everything is drawn"
        for source, target, name, edge in graph.edges(keys=True, data=True):
            path = self.lines[name]
            if edge["kind"] == "shaft":
                train = [target, *graph.predecessors(target)]
                if gap(hull(path[:1]), self.symbols[source]) > 1 or all(
                    gap(hull(path[-1:]), self.symbols[unit]) > 1 for unit in train if unit != source
                ):
                    yield f"{name} is loose"
            elif (path[0], self.arrows[name][0]) != (
                self.nozzle(source, edge["source_port"])[0],
                self.nozzle(target, edge["target_port"])[0],
            ) or math.dist(path[-1], self.arrows[name][0]) > 5:
                yield f"{name} misses a port"
        for g, box in self.labels:
            if unit := g.get("data-unit"):
                if gap(box, self.symbols[unit]) > 50:
                    yield f"the name of {unit} has strayed"
            else:
                foot = hull(points(g.find("*[@class='leader']"))[:1])
                if {name for name, piece in self.pieces if gap(foot, piece) <= 0} != {g.get("data-stream")}:
                    yield f"the leader of {g.get('data-stream')} misses it"
