"""What the papers' closed forms give when a measured inflation risk replaces their own."""

import math
from dataclasses import dataclass

from inflation_risk.papers import cash_in_advance, optimal_indexation, reserve_requirement
from inflation_risk.papers.cash_in_advance.ledger import RANGES
from inflation_risk.papers.optimal_indexation.model import CALIBRATION, YEARS
from inflation_risk.prices import PriceIndex, Risk, measure

#: What `imply` gives, with each one's unit.
QUANTITIES = {
    "yearly_risk_percent": "Inflation risk, per cent a year",
    "cash_in_advance_premium_bp": "Premium with cash in advance, basis points a year",
    "reserve_requirement_premium_bp": "Premium with a reserve requirement, basis points a year",
    "optimal_share_it_percent": "Optimal indexed share, inflation targeting, per cent",
    "optimal_share_pt_percent": "Optimal indexed share, price-level targeting, per cent",
}
#: A standard deviation below this is rounding error.
_NO_RISK = 1e-9


@dataclass(frozen=True)
class Calibration:
    index: PriceIndex
    risk: Risk
    #: `QUANTITIES` for each measure of the risk: "random_walk", and "long_horizon" if the sample allows.
    implied: dict[str, dict[str, float | None]]
    assumptions: list[str]


def imply(yearly_std: float, lag_std: float | None = None) -> dict[str, float | None]:
    """`QUANTITIES` for a yearly standard deviation of log prices. With no risk no share is optimal: None.

    The index that bonds follow keeps the UK's bias. So does the lag error keep its size relative to
    inflation risk, unless its standard deviation `lag_std` is given.
    """
    scale = yearly_std**2 / CALIBRATION["var_eps"]
    risks = {name: scale * CALIBRATION[name] for name in ("var_eps", "var_eps_i", "cov_eps", "var_v")}
    if lag_std is not None:
        risks["var_v"] = lag_std**2

    def share(regime: str) -> float | None:
        if yearly_std < _NO_RISK:
            return None
        return 100 * min(optimal_indexation.closed_form(regime=regime, **risks)["optimal"], 1)

    values = (
        100 * yearly_std,
        cash_in_advance.closed_form(sigma_M=yearly_std)["premium_bp"],
        reserve_requirement.closed_form(sigma_u=math.sqrt(YEARS) * yearly_std)["premium_bp"],
        *map(share, optimal_indexation.REGIMES),
    )
    return dict(zip(QUANTITIES, values, strict=True))


def _assumptions(risk: Risk, implied: dict[str, dict[str, float | None]]) -> list[str]:
    cash, reserve = cash_in_advance.MODEL.calibration(), reserve_requirement.MODEL.calibration()
    correlation = CALIBRATION["cov_eps"] / math.sqrt(CALIBRATION["var_eps"] * CALIBRATION["var_eps_i"])
    said = [
        "All movement around the sample's mean inflation counts as risk, seasonal and foreseeable moves too, "
        "and the future is as risky as the sample.",
        "Random walk: surprises are independent and never reversed, as the papers assume under inflation "
        f"targeting, so variance grows in line with time. Bonds last {YEARS} years.",
    ]
    if "long_horizon" in implied:
        said.append(
            "Long horizon: the yearly risk is that of a random walk as uncertain as this index was over "
            f"{max(risk.by_horizon)} years. It rests on as few as three separate spans, so it is rough."
        )
    said += [
        "Cash in advance: equation (20) of Hatcher (July 2014), with the measured risk as that of money "
        f"growth. All else is the paper's: risk aversion {cash['gamma']:g}, {cash['v']:.0%} of debt "
        "indexed, and productivity shocks that add a premium of their own.",
        "Reserve requirement: equation (30) of Hatcher (2013), with the measured risk as that of inflation. "
        f"All else is the paper's: risk aversion {reserve['gamma']:g}, {reserve['v']:.0%} of debt indexed.",
        "Optimal share: the hedge ratio of the model in Hatcher (2011), with its steady state, its reading "
        "of inflation as a net rate, and its UK indexation bias (bonds follow an index whose surprises have "
        f"a correlation of {correlation:.2f} with the true ones). Price-level targeting undoes each year's "
        "surprise in the next.",
        "The error from the indexation lag is independent of inflation. "
        + (
            "It takes three years of quarters to measure, so it is the paper's, scaled to this risk."
            if risk.lag_std is None
            else f"Its standard deviation, {risk.lag_std:.2%}, is that of quarterly inflation less its value "
            "three quarters before, as in the paper's Table 4."
        ),
    ]
    highest = RANGES["sigma_M"][1]
    if any((found["yearly_risk_percent"] or 0) > 100 * highest for found in implied.values()):
        said.append(
            f"The formulas hold for small risks. Above {highest:.1%} a year they are beyond the range that "
            "the papers explore, and give only an order of magnitude."
        )
    return said


def calibrate(index: PriceIndex) -> Calibration:
    risk = measure(index)
    implied = {"random_walk": imply(risk.yearly_std, risk.lag_std)}
    if (years := max(risk.by_horizon, default=0)) > 1:
        implied["long_horizon"] = imply(risk.by_horizon[years] / math.sqrt(years), risk.lag_std)
    return Calibration(index, risk, implied, _assumptions(risk, implied))
