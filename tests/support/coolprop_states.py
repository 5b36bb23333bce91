"""States straight from CoolProp, in plant units, to check against."""

from CoolProp.CoolProp import PropsSI


def T_sat(fluid, p):
    return PropsSI("T", "P", p * 1e5, "Q", 1, fluid) - 273.15


def h_of(fluid, p, name, value):
    value = value + 273.15 if name == "T" else value
    return PropsSI("H", "P", p * 1e5, name, value, fluid) / 1e3


def isentropic_change(fluid, p, h, p_out):
    return h_of(fluid, p_out, "S", of_ph("S", fluid, p, h)) - h


def of_ph(wanted, fluid, p, h):
    return PropsSI(wanted, "P", p * 1e5, "H", h * 1e3, fluid) - 273.15 * (wanted == "T")
