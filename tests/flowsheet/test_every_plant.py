"""What must hold for every case and test plant: balances, exact derivatives, and off-design at the design point."""

import numpy as np
import pytest
from conformance import assert_balances_close, assert_derivatives_match_differences
from zoo import PLANTS


@pytest.fixture(scope="module", params=PLANTS)
def design(request):
    return PLANTS[request.param]().solve()


def test_every_unit_conserves_mass_and_energy(design):
    assert_balances_close(design)
    if curve := design.plant.load_curve:
        lowest = {curve.quantity: curve.minimum * design[curve.quantity]}
        assert_balances_close(design.off_design(lowest, free=curve.free))


def test_off_design_at_the_design_inputs_is_the_design(design):
    assert design.off_design({}).values == pytest.approx(design.values, rel=1e-8, abs=1e-7)


def test_derivatives_match_finite_differences(design):
    rng = np.random.default_rng(1)
    for solution in (design, design.off_design({})):
        assert_derivatives_match_differences(solution, rng)
