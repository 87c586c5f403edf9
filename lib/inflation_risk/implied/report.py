"""What the two data commands print. The reader has already made any text from a file printable."""

import math
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

from inflation_risk.implied.formulas import QUANTITIES, Calibration
from inflation_risk.prices import PriceIndex

HEADINGS = {"random_walk": "Random walk", "long_horizon": "Long horizon"}
#: The statistics of `uk-tables`, in order.
STATISTICS = {
    "observations": "Observations",
    "mean": "Mean",
    "mean_error": "Its standard error",
    "std": "Standard deviation",
    "jarque_bera": "Jarque-Bera statistic",
    "jarque_bera_p": "Jarque-Bera p-value",
    "dickey_fuller": "Dickey-Fuller statistic",
    "dickey_fuller_p": "Dickey-Fuller p-value",
    "dickey_fuller_lags": "Dickey-Fuller lags",
    "on_target_p": "Mean on target, p-value",
    "chow_p": "Chow test, p-value",
    "quandt_andrews_p": "Quandt-Andrews test, p-value",
}
_BAR = 50


def _listed(items: Iterable[str]) -> list[str]:
    return [textwrap.fill(item, 92, initial_indent="  - ", subsequent_indent="    ") for item in items]


def _columns(values: Iterable[float | None], spec: str) -> str:
    return "".join(("-" if value is None else format(value, spec)).rjust(14) for value in values)


def what_was_read(index: PriceIndex) -> str:
    first, last = index.span
    return f"Read {index.name!r}: {index.frequency}, {first} to {last}, {len(index.levels)} levels."


def _horizons(found: Calibration) -> list[str]:
    """A chart in plain characters."""
    measured = found.risk.by_horizon
    if not measured:
        return ["The sample is under three years, too short to measure risk by horizon."]
    shown = [years for years in measured if years in (1, 2, 3, max(measured)) or years % 5 == 0]
    walk = {years: found.risk.yearly_std * math.sqrt(years) for years in shown}
    unit = max(*measured.values(), *walk.values(), 1e-4) / _BAR
    lines = ["Standard deviation of the change in log prices, per cent (# measured, | random walk)"]
    lines.append("  Years  Measured  Random walk")
    for years in shown:
        bar, mark = ("#" * round(measured[years] / unit)).ljust(_BAR), round(walk[years] / unit)
        picture = f"{bar[:mark]}|{bar[mark + 1 :]}".rstrip()
        lines.append(f"  {years:5}  {100 * measured[years]:8.2f}  {100 * walk[years]:11.2f}  {picture}")
    return lines


def as_text(found: Calibration) -> str:
    index, risk = found.index, found.risk
    return "\n".join(
        [
            what_was_read(index),
            *_listed(index.notes),
            "",
            f"Inflation, from {risk.observations} {index.frequency} log changes, per cent",
            f"  {'':20}{'Per period':>14}{'Per year':>14}",
            f"  {'Mean':20}{_columns((100 * risk.mean_inflation * k for k in (1, index.per_year)), 'z.3f')}",
            f"  {'Standard deviation':20}{100 * risk.std_inflation:14.3f}{100 * risk.yearly_std:14.3f}",
            "",
            *_horizons(found),
            "",
            "What the papers' formulas imply".ljust(58)
            + "".join(HEADINGS[k].rjust(14) for k in found.implied),
            *(
                f"  {text:56}{_columns((column[key] for column in found.implied.values()), '.2f')}"
                for key, text in QUANTITIES.items()
            ),
            "",
            "Assumptions",
            *_listed(found.assumptions),
        ]
    )


def as_json(found: Calibration) -> dict[str, Any]:
    index = found.index
    return {
        "series": index.name,
        "frequency": index.frequency,
        **dict(zip(("from", "to"), index.span, strict=True)),
        **asdict(found.risk),
        "implied": found.implied,
        "assumptions": found.assumptions,
        "notes": list(index.notes),
    }


def uk_tables(tables: Mapping[str, Mapping[str, float]]) -> str:
    columns = {"RPIX": "Table 1: RPIX", "RPI": "Table 1: RPI", "lag": "Table 4: lag"}
    return "\n".join(
        [
            "Quarterly log changes".ljust(30) + "".join(heading.rjust(14) for heading in columns.values()),
            *(
                f"{text:30}{_columns((tables[name].get(key) for name in columns), '.4g')}"
                for key, text in STATISTICS.items()
            ),
            f"{'Correlation of RPIX and RPI':30}{_columns([tables['both']['correlation']], '.4g')}",
        ]
    )
