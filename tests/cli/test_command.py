"""The `stodola` command."""

import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from reference_plants import orc

from stodola.cases import case, catalogue
from stodola.cases.registry import STUDIES
from stodola.cli import main
from stodola.flowsheet import load_plant, load_solution, save_plant

VARIANTS = [(name, variant) for name, variants in catalogue().items() for variant in variants]


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_run_prints_a_heat_balance(command):
    status, out, err = command("run", "admont")
    assert status == 0
    assert all(word in out for word in ("Key figures", "Streams", "Units", "Warnings", "oil_supply"))
    assert "warning: evaporator" in err


def test_set_gives_a_result_between_full_and_part_load(command):
    def summary(*arguments):
        return json.loads(command("run", "admont", "--json", *arguments)[1])["summary"]

    full, between, half = summary(), summary("--set", "oil_supply.m=36 t/h"), summary("--variant", "bm-pl")
    assert all(half[name] < between[name] < full[name] for name in ("eta_total", "eta_el", "power_gross"))


def test_set_keeps_a_design_value_a_design_value(command):
    assert command("curve", "admont", "--set", "live.p=4")[0] == 0


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["run", "admon"], 2, "Did you mean 'admont'"),
        (["run", "admont", "--variant", "BM DTM"], 2, "Did you mean 'BM DMT'"),
        (["run", "admont", "--set", "oil_supply.m"], 2, "NAME=VALUE"),
        (["run", "admont", "--set", "oil_suply.m=3"], 2, "Did you mean 'oil_supply'"),
        (["run", "admont", "--set", "oil_supply.m=nan"], 2, "oil_supply.m"),
        (["run", "admont", "--set", "oil_supply.T=623"], 2, "0 to 350 °C"),
        (["run", "admont", "--set", "turbine.power=500"], 2, "too many"),
        (
            ["run", "admont", "--set", "hot_air.T=450"],
            1,
            "air_preheater: the temperatures cross by 50 K at the hot end",
        ),
        (["validate", "nothing"], 2, "no case or study 'nothing'"),
        (["run", "absent.toml"], 2, "absent.toml"),
        (["run", "krosno-sizing"], 2, "is a study"),
        (["run", "admont", "--report", "plant.toml"], 2, "ends in .html"),
        (["run", "admont", "--tables", "nowhere/a.csv"], 2, "no folder"),
        (["run", "admont", "--set", "live.p=4", "--set", "live.p=3"], 2, "twice"),
        (["year", "krosno", "--load", "a.csv", "--tables", "./a.csv"], 2, "would replace a file that is read"),
        (["year", "krosno", "--gaps", "hold"], 2, "but no file"),
        (["study", "krosno-sizing", "--set", "nothing=1"], 2, "no input 'nothing'"),
        (["optimize", "krosno", "--maximize", "heat", "--vary", "live.p=4"], 2, "LOW:HIGH"),
        (["optimize", "krosno", "--maximize", "heat", "--vary", "live.p=20:30"], 1, "None of"),
    ],
)
def test_errors_have_a_status_and_no_traceback(command, arguments, status, words):
    found, out, err = command(*arguments)
    assert (found, out) == (status, "")
    assert words in err


def test_cases_lists_everything(command):
    out = command("cases")[1]
    assert all(name in out and variant in out for name, variant in VARIANTS)
    assert all(name in out for name in STUDIES)


def test_validate_exits_1_when_a_row_fails(command, monkeypatch):
    status, out, _ = command("validate", "admont", "--json")
    assert status == 0
    assert set(json.loads(out)[0]) >= {"case", "quantity", "published", "computed", "tolerance", "status", "note"}
    monkeypatch.setattr("stodola.cases.admont.plant.ETA_TURBINE", 0.8)
    assert command("validate", "admont")[0] == 1


def test_an_exported_case_runs_with_its_variants_and_is_not_replaced(command, tmp_path):
    assert command("export", "admont", "a.toml")[0] == 0
    for variant in ([], ["--variant", "DM"]):
        from_file, built = (json.loads(command("run", name, "--json", *variant)[1]) for name in ("a.toml", "admont"))
        assert from_file == built
    before = (tmp_path / "a.toml").read_text(encoding="utf-8")
    status, _, err = command("export", "cgam", "a.toml")
    assert status == 2 and "--force" in err
    assert command("export", "a.toml", "b.toml")[0] == 0
    kept, copied = ((tmp_path / name).read_text(encoding="utf-8") for name in ("a.toml", "b.toml"))
    assert kept == before and sorted(copied.splitlines()) == sorted(before.splitlines())
    assert command("export", "admont", "a.toml", "--force", "--set", "oil_supply.m=9")[0] == 0
    assert load_plant("a.toml").given("oil_supply.m") == 9


def test_an_off_design_point_is_saved_and_run_again(command):
    arguments = "run", "admont", "--off-design", "heat=1.5 MW", "--free", "oil_supply.m", "--json"
    printed = json.loads(command(*arguments, "--save", "part.toml", "--tables", "part.xlsx")[1])
    expected = case("admont").solve().off_design({"heat": 1500}, free="oil_supply.m")
    assert printed["summary"] == pytest.approx(expected.summary) == load_solution("part.toml").summary
    assert pd.read_excel("part.xlsx", "summary", index_col=0).loc["heat [kW]", "value"] == pytest.approx(1500)
    assert command(*arguments, "--save", "part.toml")[:2] == (2, "")
    assert json.loads(command("run", "part.toml", "--json")[1])["summary"] == pytest.approx(expected.summary)


def test_optimize_saves_the_best_plant(command):
    save_plant(orc(), "orc.toml")
    problem = "--maximize", "power_net", "--vary", "live.p=4 bar:1.4 MPa", "--subject-to", "evaporator.pinch=20:"
    printed = json.loads(command("optimize", "orc.toml", *problem, "--save", "best.toml", "--json")[1])
    assert printed["binding"] == {"evaporator.pinch": 20}
    assert load_plant("best.toml").solve()["power_net"] == pytest.approx(printed["objective"])
    assert "evaporator.pinch" in command("optimize", "orc.toml", *problem)[1].splitlines()[2]


def test_calibrate_and_reconcile_on_files(command, tmp_path):
    save_plant(orc(), "orc.toml")
    worn = orc().solve().sweep({"oil_in.T": [310, 290, 270], "turbine.eta_s": [0.8] * 3}, "turbine.power")
    worn[["oil_in.T", "turbine.power"]].rename(columns={"turbine.power": "P"}).to_csv("points.csv", index=False)
    fit = "--fit", "turbine.eta_s", "--column", "P=turbine.power", "--uncertainty", "turbine.power=1", "--as-sized"
    assert command("calibrate", "orc.toml", "points.csv", *fit, "--save", "worn.toml")[0] == 0
    assert load_plant("worn.toml").given("turbine.eta_s") == pytest.approx(0.8, abs=1e-5)

    for second, status in ((40.2, 0), (45, 1)):
        rows = f"quantity,value,uncertainty\noil_in.m,40,0.5\noil_out.m,{second},0.5\n"
        (tmp_path / "sensors.csv").write_text(rows)
        found, out, _ = command("reconcile", "orc.toml", "sensors.csv", "--json")
        assert found == status
        assert json.loads(out)["tables"]["sensors"][0]["reconciled"] == pytest.approx((40 + second) / 2)


def test_a_reading_option_is_for_the_files_before_it(command):
    hours = pd.date_range("2019-01-01", periods=48, freq="h", name="time")
    pd.DataFrame({"a [kW]": 3000, "b [kW]": 4000}, hours).to_csv("load.csv")
    pd.DataFrame({"a [EUR/MWh]": 30, "b [EUR/MWh]": 50}, hours).to_csv("prices.csv")
    status, _, err = command("year", "krosno", "--load", "load.csv", "--prices", "prices.csv", "--column", "a")
    assert status == 2 and "right after the files of --load" in err
    out = command(
        "year", "krosno", "--load", "load.csv", "--column", "b", "--prices", "prices.csv", "--column", "a", "--json"
    )[1]
    summary = json.loads(out)["summary"]
    assert (summary["hours"], summary["demand_MWh"], summary["mean_price"]) == (48, 192, 30)


def test_a_study_lists_its_inputs_and_prints_its_tables(command):
    assert "electricity_price" in command("study", "process-changes", "--inputs")[1]
    printed = json.loads(command("study", "solar-desalination-year", "--set", "tilt=45", "--json")[1])
    daily = [month["tilt_45_m3_per_day"] for month in printed["tables"]["months"]]
    days = pd.date_range("2019", periods=12, freq="MS").days_in_month
    assert 0 < printed["summary"]["water_m3"] == pytest.approx(days.to_numpy() @ daily)
    assert all(printed["tables"].values())


@pytest.mark.parametrize(
    "name",
    [
        "",
        "cases",
        "run",
        "curve",
        "sweep",
        "year",
        "study",
        "validate",
        "export",
        "optimize",
        "calibrate",
        "reconcile",
        "exergy",
    ],
)
def test_each_help_gives_an_example(capsys, name):
    with pytest.raises(SystemExit):
        main([*name.split(), "--help"])
    assert f"Example:\n  stodola {name}" in capsys.readouterr().out


def test_a_reader_that_leaves_early_loses_no_file(tmp_path):
    arguments = [sys.executable, "-m", "stodola.cli", "run", "admont", "--save", "design.toml"]  # which warns
    process = subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    process.stdout.close()
    assert process.wait() == 0 and (tmp_path / "design.toml").exists()


def test_sweep_makes_a_grid_and_tells_of_each_failure(command):
    save_plant(orc(), "orc.toml")
    over = "--over", "oil_in.T=300 °C:553.15 K:3", "--over", "oil_in.m=40 kg/s,108 t/h"
    rows = json.loads(command("sweep", "orc.toml", *over, "--output", "live.p", "--json")[1])
    assert [(round(row["oil_in.T"]), round(row["oil_in.m"])) for row in rows] == [
        (T, m) for T in (300, 290, 280) for m in (40, 30)
    ]
    assert rows[-1]["live.p"] == pytest.approx(orc().solve().off_design({"oil_in.T": 280, "oil_in.m": 30})["live.p"])
    status, out, err = command("sweep", "orc.toml", "--over", "oil_in.T=300,30")
    assert status == 1 and "Net power" in out and "no solution at oil_in.T = 30" in err
    assert command("sweep", "orc.toml", "--over", "oil_in.T=300:200")[0] == 2


def test_a_message_speaks_of_flags_and_files(command):
    save_plant(orc(), "orc.toml")
    assert "[load_curve]" in command("curve", "orc.toml")[2]
    err = command("run", "orc.toml", "--off-design", "power_net=900")[2]
    assert "--free" in err and "{ design = ... }" in err and "Design(" not in err


def test_a_sweep_tells_the_warnings_of_its_points_once(command):
    err = command("sweep", "admont", "--set", "cold_air.moisture=0.008", "--over", "cold_air.T=20:-10:4")[2]
    assert err.count("carries mist") == 1 and "At cold_air.T = 10 and 2 more points: air_intake:" in err
    assert err.count("evaporator: the temperatures cross") == 1


def test_a_unit_written_once_holds_for_the_whole_range(command):
    save_plant(orc(), "orc.toml")
    for over in ("oil_in.m=108:144 t/h:2", "oil_in.m=108,144 t/h", "oil_in.m=30 kg/s,144 t/h"):
        rows = json.loads(command("sweep", "orc.toml", "--over", over, "--json")[1])
        assert [row["oil_in.m"] for row in rows] == pytest.approx([30, 40])
    best = "optimize", "orc.toml", "--minimize", "power_net", "--vary", "live.p=0.5:0.9 MPa"
    assert json.loads(command(*best, "--json", "--tables", "o.xlsx", "--report", "o.html")[1])["inputs"] == {
        "live.p": 5
    }
    assert "varied, at its bound" in Path("o.html").read_text(encoding="utf-8")
    assert list(pd.read_excel("o.xlsx", "optimum")["quantity"]) == ["power_net", "live.p"]


def test_a_flag_given_twice_is_refused(command, capsys):
    with pytest.raises(SystemExit, match="2"):
        command("run", "steam-6", "--variant", "reheat", "--variant", "dryer")
    assert "joined with +" in capsys.readouterr().err


def test_the_plant_file_that_is_read_is_never_replaced(command):
    command("export", "admont", "mine.toml")
    before = Path("mine.toml").read_bytes()
    assert command("run", "mine.toml", "--save", "mine.toml", "--force")[0] == 2
    assert command("export", "mine.toml", "mine.toml", "--variant", "DM", "--force")[0] == 2
    assert Path("mine.toml").read_bytes() == before


def test_wildcards_and_a_unit_for_the_files_that_lack_one(command):
    for day, header, value in ((1, "Load", 4000), (2, "Load [MW]", 3)):
        rows = "".join(f"2019-01-0{day} {hour:02}:00,{value}\n" for hour in range(24))
        Path(f"day{day}.csv").write_text(f"Time,{header}\n{rows}")
    out = command("year", "krosno", "--load", "day*.csv", "--file-unit", "kW", "--json")[1]
    assert json.loads(out)["summary"]["demand_MWh"] == pytest.approx(24 * 7)
    out, err = command("year", "krosno", "--load", "day2.csv", "--file-unit", "kW", "--json")[1:]
    assert json.loads(out)["summary"]["demand_MWh"] == pytest.approx(0.072) and "in place of its header's MW" in err


def test_a_fluid_is_fitted_and_used_without_python(command):
    Path("oil.csv").write_text("T;Dichte;cp\n20;1005;1,562\n100;955;1,837\n200;885;2,195\n320;793;2,645\n")
    status, _, err = command("fit", "oil.csv", "oil.json", "--column", "Dichte=none", "--decimal", ",")
    assert status == 2 and "--column" in err and "columns=" not in err
    assert command("fit", "oil.csv", "oil.json", "--column", "Dichte=rho [kg/m3]", "--decimal", ",")[0] == 0
    assert command("fit", "oil.csv", "oil.json")[2].count("--force") == 1
    save_plant(orc(), "orc.toml")
    fitted = json.loads(command("run", "orc.toml", "--set", "oil_in.fluid=oil.json", "--json")[1])
    assert fitted["summary"]["heat"] == pytest.approx(orc().solve()["heat"], rel=0.01)


def test_a_year_names_the_flag_that_lets_it_run(command):
    status, _, err = command("year", "biogas-orc", "--load", "300 kW")
    assert status == 2 and "with --network fixed" in err
    assert command("year", "biogas-orc", "--load", "300 kW", "--network", "fixed")[0] == 0


def test_a_saved_off_design_point_is_used_or_said_to_be_left_out(command):
    command("run", "krosno", "--off-design", "turbine.eta_s=0.6", "--save", "worn.toml")
    worn = load_solution("worn.toml")
    assert worn["power_net"] < 0.9 * worn.design["power_net"]
    balance = json.loads(command("exergy", "worn.toml", "--json")[1])["tables"]["balance"]
    assert next(row["exergy_kW"] for row in balance if row["item"] == "electricity") == pytest.approx(worn["power_net"])
    rows = json.loads(command("curve", "worn.toml", "--json")[1])
    assert [row["power_net"] for row in rows] == pytest.approx(worn.curve().power_net.tolist())
    assert max(row["power_net"] for row in rows) < 0.9 * worn.design["power_net"]
    assert "off-design point, which is left out" in command("export", "worn.toml", "plant.toml")[2]


def test_one_value_takes_no_option_for_reading(command):
    status, _, err = command("year", "krosno", "--prices", "8", "--file-unit", "ct/kWh")
    assert status == 2 and "is one value" in err
