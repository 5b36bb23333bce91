"""Fit a fluid to a data sheet."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.polynomial import polynomial

from ...core.errors import SpecificationError
from ...core.measures import KELVIN, to_plant_units
from ...core.wording import argument
from .datasheet import DataSheet, read_data_sheet
from .fitted import FittedFluid
from .gibbs import T_SCALE, Correlation, GibbsModel, Vapour, horner

_FEWEST, _FEWEST_BOILING = 3, 5  # temperatures
_LIQUID_P_RANGE = (0.01, 100.0)  # bar
_HIGHEST_REDUCED_P = 0.6  # beyond this, two virial terms no longer describe a saturated vapour
_VAPOUR_COLUMNS = ("h_vap", "rho_vapour", "cp_vapour", "cp_ideal")

# The relative error that each quantity is expected to have; it weighs them against each other.
_EXPECTED = {"p_sat": 0.005, "cp": 0.002, "h_vap": 0.01, "rho_vapour": 0.01, "cp_vapour": 0.02, "cp_ideal": 0.01}
_P_RESOLUTION = 1e-4  # bar; smaller vapour pressures are extrapolated by whoever wrote the sheet, not measured
_VIRIAL, _VIRIAL_EXPECTED = np.array([1.0, 0.0, 1.0]), np.array([0.02, 0.05, 0.3])
_WORST = {"mu": 0.5, "mu_vapour": 0.5, "p_sat": 0.5}  # a fit that errs by more is refused; 0.1 for the rest


def fit_fluid(
    data: Any,
    name: str | None = None,
    *,
    molar_mass: Any = None,
    T_critical: Any = None,
    p_critical: Any = None,
    columns: Mapping[str, str | None] | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> FittedFluid:
    """Fit a fluid to a data sheet: a DataFrame, or the path of a CSV file or a workbook.

    A heat-transfer liquid needs the columns T, rho and cp. A working fluid also needs p_sat, and its `molar_mass`
    (kg/kmol), `T_critical` (°C) and `p_critical` (bar). `columns` renames headers; `decimal` is "." or ",".
    """
    if decimal not in (None, ".", ","):
        raise SpecificationError(f"decimal is {decimal!r}. Give '.' or ','.")
    table = read_data_sheet(data, columns or {}, decimal, sheet, encoding)
    name = name or (Path(data).stem if isinstance(data, str | os.PathLike) else "Fitted fluid")
    notes = [*table.notes, *(f"The column '{header}' was not used." for header in table.unused)]
    constants = {
        "molar_mass": (molar_mass, "kg/kmol"),
        "T_critical": (T_critical, "°C"),
        "p_critical": (p_critical, "bar"),
    }
    missing = [key for key, (value, _) in constants.items() if value is None]
    if len(missing) == len(constants) and not any(column in table.columns for column in _VAPOUR_COLUMNS):
        model = _fit_liquid(name, table)
    elif missing:
        raise SpecificationError(
            f"{name} is a working fluid, so the fit also needs {', '.join(map(argument, missing))}."
        )
    else:
        M, Tc, pc = (to_plant_units(value, unit, key) for key, (value, unit) in constants.items())
        table = _below_critical(name, table, M, Tc, pc, notes)
        model = _fit_working_fluid(name, table, M, Tc, pc)
    _require_physical(model)
    return FittedFluid(model, _residuals(model, table), notes)


def _points(name: str, sheet: DataSheet, quantity: str, fewest: int) -> tuple[np.ndarray, np.ndarray]:
    T, values = sheet.points(quantity)
    if (count := len(np.unique(T))) < fewest:
        raise SpecificationError(
            f"{name}: {quantity} is given at {count} temperatures, and the fit needs at least {fewest}. Add rows."
        )
    return T, values


def _correlate(T: np.ndarray, values: np.ndarray, highest: int, arrhenius: bool = False) -> Correlation:
    """The polynomial that best predicts each point from the others. A higher degree must be clearly better."""
    theta = (T + KELVIN) / T_SCALE
    x, y, weights = (1 / theta, np.log(values), np.ones(len(T))) if arrhenius else (theta, values, 1 / values)
    best, best_score = np.zeros(0), np.inf
    for degree in range(1, max(min(highest, len(np.unique(T)) - 2), 1) + 1):
        basis = polynomial.polyvander(x, degree) * weights[:, None]
        coefficients = np.linalg.lstsq(basis, y * weights)[0]
        leverage = (np.linalg.qr(basis)[0] ** 2).sum(axis=1)
        score = np.mean(((basis @ coefficients - y * weights) / np.maximum(1 - leverage, 1e-9)) ** 2) + 1e-9
        if score < 0.6 * best_score:
            best, best_score = coefficients, score
    return Correlation(best.tolist(), (float(T[0]), float(T[-1])), arrhenius)


def _side_correlations(name: str, sheet: DataSheet, quantities: tuple[str, ...]) -> dict[str, Correlation]:
    return {
        quantity: _correlate(*_points(name, sheet, quantity, 2), 2 if quantity[0] == "k" else 4, quantity[0] != "k")
        for quantity in quantities
        if len(sheet.points(quantity)[0])
    }


def _common_range(name: str, *temperatures: np.ndarray) -> tuple[float, float]:
    low, high = max(T[0] for T in temperatures), min(T[-1] for T in temperatures)
    if high - low < 5:
        raise SpecificationError(f"{name}: the required columns share less than 5 K of range. Add rows.")
    return float(low), float(high)


def _fit_liquid(name: str, sheet: DataSheet) -> GibbsModel:
    rho, cp = (_points(name, sheet, quantity, _FEWEST) for quantity in ("rho", "cp"))
    return GibbsModel(
        name,
        _common_range(name, rho[0], cp[0]),
        _LIQUID_P_RANGE,
        _correlate(*cp, 4).coefficients,
        _correlate(*rho, 3),
        correlations=_side_correlations(name, sheet, ("p_sat", "mu", "k")),
    )


def _below_critical(name: str, sheet: DataSheet, M: float, Tc: float, pc: float, notes: list[str]) -> DataSheet:
    """Without the saturated states that are too near the critical point for the model."""
    T, p = _points(name, sheet, "p_sat", _FEWEST_BOILING)
    if not (1 <= M <= 2000 and T[-1] <= Tc + 1 and p[-1] <= 1.02 * pc):
        raise SpecificationError(
            f"{name}: molar_mass={M:g} kg/kmol, T_critical={Tc:g} °C and p_critical={pc:g} bar do not go with a sheet "
            f"that boils at {T[-1]:g} °C and {p[-1]:g} bar. Check the three and their units."
        )
    if (np.diff(p)[np.diff(T) > 0] < 0).any():
        at = T[1:][(np.diff(p) < 0) & (np.diff(T) > 0)][0]
        raise SpecificationError(f"{name}: p_sat is not monotonic; it falls at {at:g} °C. Correct that row.")
    if p[-1] <= _HIGHEST_REDUCED_P * pc:
        return sheet
    near = sheet.columns["T"] >= T[p > _HIGHEST_REDUCED_P * pc][0]
    notes.append(
        f"Saturated states from {sheet.columns['T'][near][0]:g} °C up were not used: "
        f"the model ends at {_HIGHEST_REDUCED_P:g} of the critical pressure."
    )
    kept = ("T", "cp_ideal")
    return replace(sheet, columns={q: v if q in kept else np.where(near, np.nan, v) for q, v in sheet.columns.items()})


def _fit_working_fluid(name: str, sheet: DataSheet, M: float, Tc: float, pc: float) -> GibbsModel:
    """Both Gibbs functions are fitted to all the data at once. The virial terms move only as far as the data insist."""
    from scipy.optimize import least_squares

    rho, cp, boiling = (_points(name, sheet, quantity, _FEWEST_BOILING) for quantity in ("rho", "cp", "p_sat"))
    low, high = _common_range(name, rho[0], cp[0], boiling[0])
    pressure = _correlate(*boiling, 4, arrhenius=True)
    inverse_T, ln_p = 1 / (np.append(boiling[0], Tc) + KELVIN), np.log(np.append(boiling[1], pc) / pc)
    omega = -1 - float(np.interp(-1 / (0.7 * (Tc + KELVIN)), -inverse_T, ln_p)) / np.log(10)
    if boiling[0][0] + KELVIN > 0.7 * (Tc + KELVIN):
        omega = -1 - ln_p[0] * (3 / 7) / (inverse_T[0] * (Tc + KELVIN) - 1) / np.log(10)
    terms = min(5, len(np.unique(cp[0])) - 2)
    ideal_terms = 3 if len(sheet.points("cp_ideal")[0]) > 3 or len(boiling[0]) > 7 else 2
    top = max([high, *sheet.points("cp_ideal")[0]])
    base = GibbsModel(name, (low, float(top)), (0.0, 0.0), [], _correlate(*rho, 4))

    def model_of(c: np.ndarray) -> GibbsModel:
        ideal, (h_zero, s_zero, *virial) = c[terms : terms + ideal_terms].tolist(), c[terms + ideal_terms :].tolist()
        return replace(
            base, cp=c[:terms].tolist(), vapour=Vapour(M, Tc, pc, float(omega), ideal, h_zero, s_zero, virial)
        )

    p_expected = _EXPECTED["p_sat"] + _P_RESOLUTION / boiling[1]

    def errors(c: np.ndarray) -> np.ndarray:
        model = model_of(c)
        parts = [(c[-3:] - _VIRIAL) / _VIRIAL_EXPECTED, model.imbalance(boiling[1], boiling[0]) / p_expected]
        for quantity in ("cp", *_VAPOUR_COLUMNS):
            T, values = sheet.points(quantity)
            ratio = _evaluate(model, quantity, T, pressure(np.clip(T, *pressure.T_range))) / values
            parts.append(((1 / ratio if quantity == "rho_vapour" else ratio) - 1) / _EXPECTED[quantity])
        return np.concatenate(parts)

    # The errors are linear in the coefficients, so a difference over a whole unit is the exact Jacobian.
    start = np.concatenate([np.zeros(terms + ideal_terms + 2), _VIRIAL])
    jacobian = np.column_stack([errors(start + step) - errors(start) for step in np.eye(len(start))])
    fitted = least_squares(errors, start, jac=lambda c: jacobian, x_scale="jac", method="lm", xtol=1e-13).x
    model = model_of(fitted)
    with np.errstate(all="ignore"):
        p_low, p_high = model.p_sat(np.array([low + 0.1, min(high, top - 1.0)])).tolist()
    transport = _side_correlations(name, sheet, ("mu", "k", "mu_vapour", "k_vapour"))
    return replace(model, p_range=(p_low, p_high), correlations=transport)


def _evaluate(model: GibbsModel, quantity: str, T: np.ndarray, p_sat: np.ndarray) -> Any:
    """What the model gives for a column of the sheet."""
    match quantity:
        case "rho":
            return model.density(T)
        case "cp":
            return model.heat_capacity(p_sat, T, "liquid")
        case "cp_vapour":
            return model.heat_capacity(p_sat, T, "vapour")
        case "h_vap":
            return model.state(p_sat, T, "vapour").h - model.state(p_sat, T, "liquid").h
        case "rho_vapour":
            return 1 / model.state(p_sat, T, "vapour").v
        case "cp_ideal" if model.vapour:
            return horner(model.vapour.cp_ideal, (T + KELVIN) / T_SCALE)
        case "p_sat" if model.vapour:
            return p_sat
    return model.correlations[quantity](T)


def _residuals(model: GibbsModel, sheet: DataSheet) -> dict[str, list[list[float]]]:
    residuals = {}
    for quantity in sheet.columns:
        T, values = sheet.points(quantity)
        if quantity == "T" or not len(T) or (quantity.endswith("_vapour") and not model.vapour):
            continue
        with np.errstate(all="ignore"):
            fitted = _evaluate(model, quantity, T, model.p_sat(T) if model.vapour else np.ones(len(T)))
        error = np.nan_to_num(np.abs(fitted / values - 1), nan=np.inf)
        allowed = _WORST.get(quantity, 0.1) + (_P_RESOLUTION / values if quantity == "p_sat" else 0)
        if (error > allowed).any():
            worst = (error - allowed).argmax()
            raise SpecificationError(
                f"{model.name}: the fit misses {quantity} at {T[worst]:g} °C by {100 * error[worst]:.0f} % "
                f"({fitted[worst]:.4g} against {values[worst]:.4g}). Check that row, and the units in the headers."
            )
        residuals[quantity] = np.column_stack([T, values, fitted]).tolist()
    return residuals


def _require_physical(model: GibbsModel) -> None:
    """Enthalpy must rise with temperature, boiling with pressure, and so on; else inverses would not be unique."""

    def require(holds: Any, T: np.ndarray, fault: str) -> None:
        if not np.all(holds):
            raise SpecificationError(
                f"{model.name}: the fit is not monotonic: {fault} near {T[np.argmin(holds)]:.4g} °C. "
                "Check the rows around there, or leave them out."
            )

    T = np.linspace(*model.density.T_range, 200)
    density = model.density(T)
    require(density <= 1.001 * np.minimum.accumulate(density), T, "the liquid's density rises with temperature")
    if line := model.correlations.get("p_sat"):
        T = np.linspace(*line.T_range, 200)
        require(np.diff(line(T)) > 0, T, "p_sat falls with temperature")
    T = np.linspace(model.T_range[0], min(model.T_range[1], model.density.T_range[1]), 200)
    with np.errstate(all="ignore"):
        for p in model.p_range:
            require(model.heat_capacity(p, T, "liquid") > 0, T, "the liquid's enthalpy falls with temperature")
        if model.vapour:
            p_sat = model.p_sat(T)
            require(np.diff(p_sat) > 0, T, "p_sat falls with temperature")
            require(_evaluate(model, "h_vap", T, p_sat) > 0, T, "the heat of vaporisation vanishes")
            for hot in (T, np.full(len(T), model.T_range[1])):
                require(
                    model.heat_capacity(p_sat, hot, "vapour") > 0, hot, "the vapour's enthalpy falls with temperature"
                )
