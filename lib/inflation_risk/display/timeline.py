"""A diagram of who does what, and when."""

import textwrap
from collections.abc import Mapping

import matplotlib.pyplot as plt

from inflation_risk.display.figures import COLOURS, GREY, figure


def timeline(events: Mapping[str, str], height: float = 1.6) -> None:
    """Show dates along an arrow, each above the text of what happens then."""
    _, ax = figure(height=height)
    ax.set(xlim=(-0.5, len(events) - 0.5), ylim=(-1, 0.35))
    ax.set_axis_off()
    ax.annotate("", (len(events) - 0.5, 0), (-0.5, 0), arrowprops={"arrowstyle": "->", "color": GREY})
    ax.plot(range(len(events)), [0] * len(events), "o", color=COLOURS[0], markersize=8)
    for place, (date, text) in enumerate(events.items()):
        ax.text(place, 0.12, date, ha="center", va="bottom", weight="bold")
        ax.text(place, -0.14, textwrap.fill(text, 88 // len(events)), ha="center", va="top")
    plt.show()
