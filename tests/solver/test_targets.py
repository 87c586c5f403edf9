import math

import pytest

from inflation_risk import Model, ModelError
from inflation_risk.solver.targets import best_share, meet_target
from inflation_risk.solver.two_period import TwoPeriodSolver
from support.models import COLLARD


def test_a_target_is_met_to_the_tolerance():
    met = meet_target(math.exp, lambda value: value - 2, 0.5, "x")
    assert (met.value, met.result) == pytest.approx((math.log(2), 2), abs=1e-11)


def test_a_target_that_cannot_be_met_is_named():
    with pytest.raises(ModelError, match="Could not find the tax"):
        meet_target(lambda x: x * x + 1, float, 0.5, "the tax")


@pytest.mark.parametrize(("peak", "best"), [(0.437, 0.437), (0.01, 0.01), (-0.2, 0), (1.3, 1)])
def test_the_best_share_is_inside_or_at_a_corner(peak, best):
    assert best_share(lambda v: 5 - 1e-3 * (v - peak) ** 2) == pytest.approx(best, abs=1e-4)


def test_a_flat_objective_has_no_best_share():
    with pytest.raises(ModelError, match="equally good"):
        best_share(lambda v: 5.0)


def test_quadrature_finds_a_lognormal_price_at_each_state():
    model = Model(["x = 0.5*x(-1) + e", "p = exp(2*x(+1))"], {}, {"e": 0.3}, {"x": 0, "p": 1})
    found = TwoPeriodSolver(model).at({"x(-1)": [-1, 0, 2]})
    assert found.today["p"] == pytest.approx([math.exp(x / 2 + 0.18) for x in (-1, 0, 2)], rel=1e-10)


def test_quadrature_refuses_a_model_that_looks_further_ahead():
    with pytest.raises(ModelError, match="only one period ahead"):
        TwoPeriodSolver(COLLARD)
