"""Sweeps: their table, their failures, and the ways of spreading them."""

import io
import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pint
import pytest
from reference_plants import orc
from zoo import alone

from stodola.cases import case
from stodola.flowsheet import SpecificationError
from stodola.flowsheet.solving import sweep as sweep_module
from stodola.units import Heater

RNG = np.random.default_rng(0)
SCATTERED = {"oil_in.T": RNG.uniform(220, 320, 300), "oil_in.m": RNG.uniform(15, 45, 300)}
SCATTERED["oil_in.T"][[7, 150]] = 60, np.nan


@pytest.fixture(scope="module")
def design():
    return orc().solve()


@pytest.fixture(scope="module")
def serial(design):
    return design.sweep(SCATTERED, ["turbine.power", "live.T"])


def same(table, serial):
    pd.testing.assert_frame_equal(table, serial, rtol=1e-9)


def test_rows_keep_their_order_and_equal_single_calls(design, serial):
    assert list(serial) == ["oil_in.T", "oil_in.m", "turbine.power", "live.T", "converged", "reason"]
    assert serial.index[~serial["converged"]].tolist() == [7, 150]
    assert serial.loc[[7, 150], "turbine.power"].isna().all()
    assert "oil_in.T is nan" in serial["reason"][150]
    assert (serial["reason"] != "").sum() == 2
    for i in (0, 8, 299):
        single = design.off_design({name: column[i] for name, column in SCATTERED.items()})
        assert serial.loc[i, ["turbine.power", "live.T"]].tolist() == pytest.approx(
            [single["turbine.power"], single["live.T"]], rel=1e-9
        )


def test_columns_in_any_form(design):
    plain = design.sweep({"oil_in.m": [30, 20]}, "power_net")["power_net"].tolist()
    for column in (["108 t/h", "72 t/h"], pint.UnitRegistry().Quantity(np.array([108, 72]), "t/h"), range(30, 10, -10)):
        assert design.sweep({"oil_in.m": column}, "power_net")["power_net"].tolist() == pytest.approx(plain)
    table = design.sweep(pd.DataFrame({"oil_in.m": [30, 20]}, index=["day", "night"]))
    assert table.loc["night", "power_net"] == pytest.approx(plain[1])
    assert design.sweep({"oil_in.m": []}).empty


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"inputs": {"oil_in.T": [300, 290], "oil_in.m": [40]}}, "equally long"),
        ({"inputs": {"oil_in.T": 300}}, "column of values"),
        ({"inputs": {}}, "columns of inputs"),
        ({"inputs": {"oil_in.T": [300]}, "workers": 0}, "workers"),
        ({"inputs": {"oil_in.T": np.broadcast_to(300.0, 10**10)}}, "Sweep in parts"),
    ],
)
def test_bad_sweeps_are_refused(design, arguments, words):
    with pytest.raises(SpecificationError, match=words):
        design.sweep(**arguments)


def test_threads(design, serial):
    same(design.sweep(SCATTERED, ["turbine.power", "live.T"], workers=3), serial)
    started = []
    with ThreadPoolExecutor(2, initializer=started.append, initargs=["a thread"]) as pool:
        same(design.sweep(SCATTERED, ["turbine.power", "live.T"], executor=pool), serial)
    assert started, "The executor was given no work."


def test_fresh_processes(design, serial):
    admont, loads = case("admont").solve(), {"oil_supply.m": np.linspace(14, 7, 70)}
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as pool:
        same(design.sweep(SCATTERED, ["turbine.power", "live.T"], executor=pool), serial)
        same(admont.sweep(loads, executor=pool), admont.sweep(loads))


def test_a_dask_cluster(design, serial):
    distributed = pytest.importorskip("distributed", reason="needs the extra 'dask'")
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        distributed.LocalCluster(
            **options, scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"}
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        same(design.sweep(SCATTERED, ["turbine.power", "live.T"], executor=client.get_executor()), serial)


def test_dask_names_a_task_without_pickling_the_plant(design, monkeypatch):
    tokenize = pytest.importorskip("dask.base", reason="needs the extra 'dask'").tokenize
    first, second = (sweep_module.Job(design._design, (), (), ()) for _ in range(2))
    monkeypatch.setattr(type(design._design), "__reduce__", lambda self: pytest.fail("pickled"))
    assert tokenize(first) == tokenize(first) != tokenize(second)


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_progress_bar_shows_on_a_terminal_only(design, monkeypatch):
    monkeypatch.setattr("stodola.core.progress._QUIET", 0)
    for screen, shown in ((Terminal(), True), (io.StringIO(), False)):
        monkeypatch.setattr(sys, "stderr", screen)
        design.sweep({"oil_in.T": [300, 290]})
        assert ("points" in screen.getvalue()) == shown


@pytest.mark.parametrize("workers", [1, 2])
def test_an_interrupt_stops_the_batches_that_are_left(design, monkeypatch, workers):
    batches = []

    def interrupted(job, points, stop=None):
        batches.append(len(points))
        raise KeyboardInterrupt

    monkeypatch.setattr(sweep_module.Job, "__call__", interrupted)
    with pytest.raises(KeyboardInterrupt):
        design.sweep({"oil_in.T": np.linspace(310, 220, 10**6)}, workers=workers)
    assert 0 < len(batches) <= 2 * workers  # those that were handed out before the first came back
    assert max(batches) < 10_000


def test_a_plant_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("stodola.flowsheet.building.blueprint.MOST_UNITS", 2)
    with pytest.raises(SpecificationError, match="may have 2 units"):
        alone(Heater("heater"))


@pytest.mark.parametrize("workers", [1, 2])
def test_a_sweep_counts_the_warnings_that_single_points_give(workers):
    design = case("admont").variant({"cold_air.moisture": 0.008}).solve()
    temperatures = np.random.default_rng(3).uniform(-10, 30, 40).round(1)
    misty = [(T, w) for T in temperatures for w in design.off_design({"cold_air.T": T}).warnings if "mist" in w]
    told = design.sweep({"cold_air.T": temperatures}, workers=workers).attrs["warnings"]
    assert 2 < len(misty) < 40
    assert f"At cold_air.T = {misty[0][0]:g} and {len(misty) - 1} more points: {misty[0][1]}" in told
    assert len(told) == 2  # the other is the evaporator's


def test_series_are_never_paired_against_their_indexes():
    design = orc().solve()
    oil, water = pd.Series({"jan": 300, "jul": 280}), pd.Series({"jan": 60, "jul": 50})
    assert list(design.sweep({"oil_in.T": oil, "water_in.T": water}).index) == ["jan", "jul"]
    with pytest.raises(SpecificationError, match="different indexes"):
        design.sweep({"oil_in.T": oil, "water_in.T": water[::-1]})


def test_none_frees_an_input_off_design():
    design = orc().solve()
    freed = design.off_design({"condenser.heat": 3000, "oil_in.T": None})
    assert freed["oil_in.T"] == design.off_design({"condenser.heat": 3000}, free="oil_in.T")["oil_in.T"]
