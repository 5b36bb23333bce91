"""Fitted fluids: Diphenyl-DiphenylEther, and users' own."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st
from reference_plants import orc

from stodola.flowsheet import PropertyRangeError, SpecificationError
from stodola.properties import diphenyl, fit_fluid, fluid

DPO = "Diphenyl-DiphenylEther"
TOLUENE = {"molar_mass": 92.138, "T_critical": 318.6, "p_critical": 41.26}
SHEET = (
    "T [°C],rho [kg/m3],cp [J/(kg K)],mu [mPa s]\n20,1005.5,1562,123.5\n100,955,1837,3.6\n"
    "200,885.1,2195,0.86\n300,808.5,2569,0.41\n"
)


def test_the_shipped_fit_is_what_the_command_gives():
    shipped, again = fluid(DPO).residuals, diphenyl.refit().residuals
    assert shipped["fitted"].to_numpy() == pytest.approx(again["fitted"].to_numpy(), rel=1e-5)


def test_diphenyl_against_the_makers_table(shared):
    table = pd.read_csv(shared / "data" / "therminol_vp1_liquid.csv").query("100 < T_C < 395")
    dpo = fluid(DPO)
    p = dpo.p_sat(table.T_C)
    assert 100 * p == pytest.approx(table.p_sat_kPa.to_numpy(), rel=0.01)
    assert 1 / dpo.v_px(p, 0) == pytest.approx(table.rho_kg_m3.to_numpy(), rel=0.005)
    assert dpo.cp_px(p, 0) == pytest.approx(table.cp_kJ_kgK.to_numpy(), rel=0.005)
    assert dpo.k_px(p, 0) == pytest.approx(table.k_W_mK.to_numpy(), rel=0.005)
    assert dpo.mu_px(p, 0) == pytest.approx(table.mu_Pa_s.to_numpy(), rel=0.06)


@given(st.floats(-4.5, 2.3), st.floats(15, 420), st.floats(0.001, 0.999))
def test_diphenyl_inverses_round_trip(ln_p, T, x):
    dpo, p = fluid(DPO), np.exp(ln_p)
    h, wet = dpo.h_pT(p, T), dpo.h_px(p, x)
    assert dpo.T_ph(p, h) == pytest.approx(T, abs=1e-8)
    assert dpo.h_ps(p, dpo.s_ph(p, [h, wet])) == pytest.approx([h, wet], abs=1e-7)
    assert dpo.x_ph(p, wet) == pytest.approx(x)
    assert dpo.v_ph(p, [h, wet]) == pytest.approx([dpo.v_pT(p, T), dpo.v_px(p, x)])
    assert dpo.p_sat(dpo.T_sat(p)) == pytest.approx(p)
    assert dpo.p_Th(dpo.T_sat(p), wet) == pytest.approx(p)
    assert dpo.T_liquid_h(dpo.h_px(p, 0)) == pytest.approx(dpo.T_sat(p))
    assert dpo.h_vapour_s(dpo.s_ph(p, dpo.h_px(p, 1))) == pytest.approx(dpo.h_px(p, 1))
    if T > dpo.T_sat(p):
        assert dpo.p_Th(T, h) == pytest.approx(p, rel=1e-4)


def test_diphenyl_is_thermodynamically_consistent():
    dpo, T = fluid(DPO), np.linspace(40, 390, 30)
    p, slope = dpo.p_sat(T), (dpo.p_sat(T + 0.01) - dpo.p_sat(T - 0.01)) / 0.02
    latent, swelling = dpo.h_px(p, 1) - dpo.h_px(p, 0), dpo.v_px(p, 1) - dpo.v_px(p, 0)
    assert 100 * slope == pytest.approx(latent / ((T + 273.15) * swelling), rel=1e-4)  # Clausius-Clapeyron
    assert dpo.cp_pT(1, [100, 350]) == pytest.approx(
        (dpo.h_pT(1, [100.01, 350.01]) - dpo.h_pT(1, [99.99, 349.99])) / 0.02, rel=1e-4
    )
    liquid = dpo.h_px(p, 0)
    pumped = dpo.h_ps(10.2, dpo.s_ph(p, liquid))
    assert (dpo.T_ph(10.2, pumped) > T).all()
    assert pumped - liquid == pytest.approx(100 * (10.2 - p) * dpo.v_px(p, 0), rel=2e-3)
    assert dpo.mu_pT(1, 300) < dpo.mu_px(1, 0.5) < dpo.mu_pT(1, 200)
    assert dpo.k_pT(1, 300) < dpo.k_px(1, 0.5) < dpo.k_pT(1, 200)
    with pytest.raises(PropertyRangeError, match="liquid"):
        dpo.p_Th(200, dpo.h_pT(5, 200) - 1)


def toluene_sheet():
    T = np.arange(20, 301, 10.0)
    liquid, vapour = ({q: PropsSI(q, "T", T + 273.15, "Q", x, "Toluene") for q in "PDCH"} for x in (0, 1))
    return pd.DataFrame(
        {
            "Temperature [°C]": T,
            "Vapour pressure [kPa]": liquid["P"] / 1e3,
            "Density [kg/m3]": liquid["D"],
            "Specific heat [J/(kg K)]": liquid["C"],
            "Heat of vaporisation [kJ/kg]": (vapour["H"] - liquid["H"]) / 1e3,
            "Vapour density [kg/m3]": vapour["D"],
        }
    )


@pytest.mark.parametrize("columns", [6, 4])
def test_fitted_toluene_gives_the_power_of_coolprops(columns, tmp_path):
    fitted = fit_fluid(toluene_sheet().iloc[:, :columns], "My toluene", **TOLUENE)
    assert "critical pressure" in fitted.notes[0]
    fitted.save(tmp_path / "toluene.json")
    ours, theirs = (orc(medium, p_low=0.5).solve() for medium in (tmp_path / "toluene.json", "Toluene"))
    assert ours["turbine.power"] == pytest.approx(theirs["turbine.power"], rel=0.01)
    assert ours.off_design({"oil_in.T": 260})["turbine.power"] == pytest.approx(
        theirs.off_design({"oil_in.T": 260})["turbine.power"], rel=0.01
    )


def test_a_makers_sheet_becomes_an_oil_in_one_call(shared):
    oil = fit_fluid(shared / "data" / "shell_s2_thermia_b.csv")
    assert oil.report.loc[["rho", "cp"], "max_error"].max() < 1e-3
    plant = orc()
    plant.set({"oil_in.fluid": oil})
    assert plant.solve()["evaporator.heat"] == pytest.approx(40 * 60 * 2.829, rel=2e-3)  # cp at 280 °C


def fitted_from(tmp_path, content, encoding="utf-8", **options):
    (tmp_path / "oil.csv").write_bytes(content.encode(encoding))
    return fit_fluid(tmp_path / "oil.csv", **options)


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        (SHEET.replace("\n", "\r\n"), "utf-8-sig"),
        (SHEET.replace(",", "\t"), "utf-16"),
        (SHEET.replace(",", ";").replace(".", ","), "cp1252"),
        ("Maker's data\n\n" + SHEET.replace("\n100", "\n,,,\n100") + "\nTypical values\n", "utf-8"),
        ("T,rho,cp,mu\n°C,kg/m³,J/kgK,cP\n" + "".join(reversed(SHEET.splitlines(True)[1:])), "utf-8"),
        (SHEET.replace("1562", '"1,562"'), "utf-8"),
    ],
)
def test_sheets_as_people_save_them(tmp_path, content, encoding):
    assert fitted_from(tmp_path, content, encoding).residuals.equals(fitted_from(tmp_path, SHEET).residuals)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("".join(SHEET.splitlines(True)[:3]), "given at 2 temperatures.*at least 3"),
        (SHEET.replace("885.1", "1000").replace("808.5", "1020"), "not monotonic.*density"),
        (SHEET.replace("1837", "18x7"), "line 3: '18x7'"),
        (SHEET.replace("cp [J/(kg K)]", "cp"), "line 2.*unit in the header"),
        (SHEET.replace("[kg/m3]", "[stone]"), "no unit that is known"),
        (SHEET.replace("rho [kg/m3]", "weight"), "no column for rho"),
        ("T;rho;cp\n20;1,005;2\n30;1,001;2\n40;999;2\n", "decimal comma or a thousands"),
        ("", "no header"),
    ],
)
def test_bad_sheets_are_refused(tmp_path, content, words):
    with pytest.raises(SpecificationError, match=words):
        fitted_from(tmp_path, content)


def test_a_workbook_gives_the_same_fit(tmp_path):
    clean = fitted_from(tmp_path, SHEET)
    with pd.ExcelWriter(tmp_path / "oil.xlsx") as book:
        pd.DataFrame({"Litres": [20, 200], "Price": [90, 700]}).to_excel(book, sheet_name="Drums", index=False)
        pd.read_csv(tmp_path / "oil.csv").to_excel(book, sheet_name="Data", index=False, startrow=3, startcol=1)
    assert fit_fluid(tmp_path / "oil.xlsx").residuals.equals(clean.residuals)


def test_bad_working_fluids_are_refused():
    with pytest.raises(SpecificationError, match="needs molar_mass=, T_critical=, p_critical="):
        fit_fluid(toluene_sheet())
    with pytest.raises(SpecificationError, match="do not go with"):
        fit_fluid(toluene_sheet(), **{**TOLUENE, "p_critical": 4.126})
    swapped = toluene_sheet()
    swapped.iloc[[5, 6], 1] = swapped.iloc[[6, 5], 1].to_numpy()
    with pytest.raises(SpecificationError, match="not monotonic.*80 °C"):
        fit_fluid(swapped, **TOLUENE)


def test_a_fit_is_not_extrapolated(tmp_path):
    oil = fitted_from(tmp_path, SHEET.replace(",123.5", ","))
    with pytest.raises(PropertyRangeError, match="20 to 300 °C"):
        oil.h_pT(1, 310)
    with pytest.raises(PropertyRangeError, match="do not reach"):
        oil.mu_pT(1, 50)


def test_files_round_trip_and_say_what_is_wrong(tmp_path):
    oil, path = fitted_from(tmp_path, SHEET), tmp_path / "oil.json"
    oil.save(path)
    for copy in (fluid(path), fluid(str(path)), pickle.loads(pickle.dumps(oil))):
        assert copy.h_pT(3, 250) == oil.h_pT(3, 250)
        assert copy.report.equals(oil.report)
    stored = json.loads(path.read_text())
    for content, words in [
        ({**stored, "version": 2}, "Upgrade"),
        ({**stored, "model": {}}, "lacks"),
        ([], "not a fitted"),
    ]:
        path.write_text(json.dumps(content))
        with pytest.raises(SpecificationError, match=words):
            fluid(path)
    with pytest.raises(SpecificationError, match="Cannot read"):
        fluid(tmp_path / "absent.json")


def test_a_file_of_format_version_1_still_gives_its_results():
    stored = fluid(Path(__file__).parents[1] / "data" / "toluene_format_1.json")
    assert [stored.T_sat(5), stored.h_pT(5, 200), stored.h_pT(5, 100)] == pytest.approx(
        [178.24088, 694.90143, 179.08112], rel=1e-6
    )
