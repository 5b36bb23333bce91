"""Envelopes, against regions that are known exactly and against grids of points."""

import math

import numpy as np
import pytest
import zoo
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.path import Path
from surfaces import surface

from stodola.cases import case
from stodola.flowsheet import ConvergenceError, InfeasibleError, SpecificationError, load_plant
from stodola.units import Check, maximum, minimum, sqrt, where

SQUARE = {"s.u": (-1, 1), "s.v": (-1, 1)}


def traced(design, vary=SQUARE, **more):
    return design.envelope("s.x", "s.y", vary=vary, **more)


def area(edge):
    """Positive if the rows go clockwise."""
    x, y = edge.iloc[:, 0].to_numpy(), edge.iloc[:, 1].to_numpy()
    return (y @ np.roll(x, -1) - x @ np.roll(y, -1)) / 2


def corners(edge):
    return edge[edge.corner].iloc[:, :2].to_numpy()


def assert_encloses(edge, points):
    outline = edge.iloc[:, :2].to_numpy()
    scale = np.ptp(outline, axis=0)
    path = Path(np.vstack([outline, outline[:1]]) / scale)
    points, turns = np.asarray(points) / scale, np.exp(1j * np.linspace(0, 2 * math.pi, 60))
    for point in points[~path.contains_points(points)]:
        assert path.contains_points(point + 1e-3 * np.column_stack([turns.real, turns.imag])).any(), point * scale


@pytest.fixture(scope="module")
def plane():
    return surface(lambda u, v, w: u, lambda u, v, w: v + 0 * w)


def test_rows_go_round_with_their_limits_and_exact_corners(plane):
    edge = traced(plane, subject_to={lambda r: r["s.x"] + r["s.y"]: (None, 1.5), "s.y": (-0.5, None)})
    assert list(edge) == ["s.x", "s.y", "s.u", "s.v", "binding", "corner"]
    assert corners(edge) == pytest.approx(np.array([(-1, -0.5), (-1, 1), (0.5, 1), (1, 0.5), (1, -0.5)]), abs=1e-8)
    assert list(edge.binding[edge.corner]) == [
        "s.u, s.y", "s.u, s.v", "s.v, constraint 1", "s.u, constraint 1", "s.u, s.y",
    ]  # fmt: skip
    assert list(dict.fromkeys(edge.attrs["edges"])) == [
        "s.u ≥ -1", "s.v ≤ 1", "constraint 1 ≤ 1.5", "s.u ≤ 1", "s.y ≥ -0.5",
    ]  # fmt: skip


def test_a_region_far_from_the_design_with_open_ends(plane):
    def distance(results):
        return (results["s.x"] - 7) ** 2 + (results["s.y"] - 5) ** 2

    edge = traced(plane, {"s.u": (0, None), "s.v": (None, None)}, subject_to={distance: (None, 0.25)})
    assert np.hypot(edge["s.x"] - 7, edge["s.y"] - 5).to_numpy() == pytest.approx(0.5, abs=1e-6)
    assert area(edge) == pytest.approx(math.pi / 4, rel=1e-3)
    assert set(edge.binding) == {"distance"} and not edge.corner.any()


def test_a_hollow_edge(plane):
    edge = traced(plane, subject_to={lambda r: (r["s.x"] - 1) ** 2 + r["s.y"] ** 2: (0.25, None)})
    assert area(edge) == pytest.approx(4 - math.pi / 8, rel=1e-3)
    assert corners(edge)[3:5] == pytest.approx(np.array([(1, 0.5), (1, -0.5)]), abs=1e-5)


@pytest.mark.parametrize(
    ("y", "size"),
    [
        (lambda u, v, w: 1 - (v - 0.3 * u) ** 2, 2 + 0.6 + 0.06),  # a fold, and two edges that cross below it
        (lambda u, v, w: 1 - abs(v - 0.3 * u), 2.3),  # the same with a kink, as a control makes
    ],
)
def test_an_edge_that_is_a_maximum_has_no_limit(y, size):
    edge = traced(surface(lambda u, v, w: u, y))
    top = edge[(edge["s.y"] > 0.99) & (abs(edge["s.x"]) < 0.99)]
    assert len(top) > 3 and set(top.binding) == {""} and top["s.y"].to_numpy() == pytest.approx(1, abs=1e-5)
    assert area(edge) == pytest.approx(size, rel=1e-3)
    assert len(corners(edge)) == 5 and corners(edge)[4] == pytest.approx([0, 0], abs=1e-4)


def test_three_inputs_make_a_hexagon():
    edge = traced(surface(lambda u, v, w: u + w, lambda u, v, w: v + w), {**SQUARE, "s.w": (0, 1)})
    assert corners(edge) == pytest.approx(np.array([(-1, -1), (-1, 1), (0, 2), (2, 2), (2, 0), (1, -1)]), abs=1e-8)


def test_an_input_that_changes_nothing_makes_no_corner(plane):
    edge = traced(plane, {**SQUARE, "s.w": (0, 1)})
    assert len(corners(edge)) == 4 and "s.w" not in "".join(edge.binding)


def test_one_input_gives_a_line_there_and_back():
    edge = traced(surface(lambda u, v, w: u, lambda u, v, w: u**2 + v), {"s.u": (0, 2)})
    assert corners(edge) == pytest.approx(np.array([(0, 0.1), (2, 4.1)])) and len(edge) > 10
    assert set(edge.binding[edge.corner]) == {"s.u"}


def test_equal_bounds_pin_a_result():
    design = surface(lambda u, v, w: u, lambda u, v, w: v + w)
    edge = traced(design, {**SQUARE, "s.w": (-3, 3)}, subject_to={lambda r: r["s.w"] - r["s.u"] ** 2: (0, 0)})
    assert area(edge) == pytest.approx(4, rel=1e-3) and edge["s.w"].to_numpy() == pytest.approx(
        edge["s.u"] ** 2, abs=1e-6
    )


@pytest.mark.parametrize(
    ("y", "holds", "binding"),
    [
        (lambda u, v, w: v, lambda s: s.u**2 + s.v**2 <= 0.64, "s"),
        (lambda u, v, w: v, lambda s: where(s.u**2 + s.v**2 > 0.64, -1, 1) >= 0, "s"),  # it says nothing until it fails
        (lambda u, v, w: v + 1e-9 * sqrt(0.64 - u**2 - v**2), lambda s: s.u <= 5, "no solution"),
    ],
)
def test_the_plants_own_limits_bind(y, holds, binding):
    edge = traced(surface(lambda u, v, w: u, y, lambda s: [Check(holds(s), "too far out.")]))
    assert np.hypot(edge["s.x"], edge["s.y"]).to_numpy() == pytest.approx(0.8, abs=2e-4)
    assert area(edge) == pytest.approx(0.64 * math.pi, rel=2e-3) and set(edge.binding) == {binding}


@settings(max_examples=3)
@given(st.integers(0, 10_000))
def test_any_curved_and_kinked_plant_encloses_its_grid(seed):
    a = np.random.default_rng(seed).uniform(-0.5, 0.5, 9).tolist()

    def pair(u, v, w, most, least):
        return (
            u + a[0] * v * w + a[1] * most(v, w) + a[2] * w**2,
            v + a[3] * u**2 + a[4] * least(u + w, a[5]) + a[6] * v**2 + a[7] * w,
        )

    design = surface(*(lambda u, v, w, i=i: pair(u, v, w, maximum, minimum)[i] for i in range(2)))
    edge = traced(design, {**SQUARE, "s.w": (-1, 1)}, subject_to={lambda r: r["s.u"] + a[8] * r["s.v"]: (None, 0.8)})
    u, v, w = (axis.ravel() for axis in np.meshgrid(*[np.linspace(-1, 1, 21)] * 3))
    assert_encloses(edge, np.column_stack(pair(u, v, w, np.maximum, np.minimum))[u + a[8] * v <= 0.8])
    assert (edge["s.u"] + a[8] * edge["s.v"] <= 0.8 + 1e-7).all() and not edge.attrs["warnings"]


def test_a_heat_pump_against_a_grid():
    design = zoo.heat_pump().solve()
    vary = {"water_in.m": (0.5, 3), "water_out.T": (45, 70)}
    edge = design.envelope("heat", "cop", vary=vary, subject_to={"compressor.power": (None, "0.045 MW")})
    axes = np.meshgrid(*(np.linspace(*ends, 25) for ends in vary.values()))
    grid = design.sweep(
        {name: axis.ravel() for name, axis in zip(vary, axes, strict=True)}, [*edge][:2] + ["compressor.power"]
    )
    assert_encloses(edge, grid.loc[grid["compressor.power"] <= 45, ["heat", "cop"]])
    corner = design.off_design({"water_in.m": 3, "compressor.power": 45}, free="water_out.T")
    assert corners(edge)[2] == pytest.approx([corner["heat"], corner["cop"]], rel=1e-7)


def test_the_extraction_plant_with_its_controls_and_modes(root):
    """The corners were found by solving each combination of open and closed controls as a plant of its own."""
    design, vary = load_plant(root / "examples/extraction_plant.toml").solve(), {"live.m": (12, 30)}
    edge = design.envelope("heat", "power_net", vary={**vary, "town.heat": (0, None)}, outputs="fuel")
    known = [(0, 12285.6), (0, 29853.0), (55714.2, 25136.2), (21902.8, 9669.0)]
    assert corners(edge) == pytest.approx(np.array(known), rel=1e-3) and not edge.attrs["warnings"]
    most = design.off_design({"tail.m": 1.5}, free="town.heat")
    assert corners(edge)[2] == pytest.approx([most["heat"], most["power_net"]], rel=1e-7)
    for row in edge[::7].to_dict("records"):
        point = design.off_design({name: row[name] for name in ("live.m", "town.heat")})
        assert (point["power_net"], point["fuel"]) == pytest.approx((row["power_net"], row["fuel"]))
    summer = design.envelope("fuel", "power_net", vary=vary, mode="summer")
    assert summer["power_net"].max() == pytest.approx(design.off_design(mode="summer")["power_net"])


def test_an_extraction_plant_ends_where_its_bleeds_run_dry():
    design = case("cofiring").solve().off_design({"live.T": 530})
    vary = {"live.m": (80, 100), "network.heat": (100_000, None)}
    edge = design.envelope("heat", "power_net", vary=vary, free="cooling_steam.m", outputs=["live.T", "RH4_bleed.m"])
    assert list(edge.binding[edge.corner])[2:] == ["live.m, RH4_bleed"] * 2
    dry = design.off_design({"live.m": 100, "RH4_bleed.m": 1e-4}, free=["cooling_steam.m", "network.heat"])
    assert corners(edge)[2] == pytest.approx([dry["heat"], dry["power_net"]], rel=1e-4)
    assert edge["RH4_bleed.m"][edge.binding == "RH4_bleed"].to_numpy() == pytest.approx(0, abs=1e-5)
    assert edge["live.T"].to_numpy() == pytest.approx(530)


@pytest.mark.parametrize(
    ("question", "error", "words"),
    [
        ({"vary": {"s.u": (0, None), "s.v": (0, 1)}}, SpecificationError, "no limit stops s.u. Give its upper"),
        ({"subject_to": {"s.x": (2, None)}}, InfeasibleError, r"keeps all.*s\.x is 1, not at least 2"),
        ({"subject_to": {lambda r: abs(r["s.x"]): (0.6, None)}}, ConvergenceError, "separate parts"),
        ({"subject_to": {lambda r: 3: (0, 1)}}, SpecificationError, "constraint 1 gives 3"),
        ({"vary": {"s.x": (0, 1)}}, SpecificationError, "s.x"),
        ({"vary": {}}, SpecificationError, "one or more inputs"),
        ({"vary": {"s.u": 3}}, SpecificationError, r"Give \(low, high\)"),
    ],
)
def test_a_question_without_an_answer_says_why(plane, question, error, words):
    with pytest.raises(error, match=words):
        traced(plane, **question)
