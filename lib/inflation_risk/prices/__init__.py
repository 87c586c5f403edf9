"""Read a price index from a file as it was downloaded, saved or typed, and measure its risk."""

from inflation_risk.prices.dates import FREQUENCIES
from inflation_risk.prices.index import PriceIndex
from inflation_risk.prices.reader import read_index
from inflation_risk.prices.risk import Risk, measure

__all__ = ["FREQUENCIES", "PriceIndex", "Risk", "measure", "read_index"]
