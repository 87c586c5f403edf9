"""From a measured price index to the papers' premium and optimal share; `report` and `figures` show them."""

from inflation_risk.implied.formulas import Calibration, calibrate

__all__ = ["Calibration", "calibrate"]
