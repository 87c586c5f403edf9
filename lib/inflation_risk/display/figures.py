"""One style for every figure, and the forms in which a notebook stores one."""

import io
import os
import re
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
from cycler import cycler
from IPython.core.getipython import get_ipython
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from inflation_risk.outputs import VECTOR_FORMAT

#: Okabe and Ito's colours, which stay distinct under colour blindness. Dashes tell lines apart as well.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
DASHES: tuple[tuple[float, ...], ...] = ((), (4, 1.5), (1, 1.2), (5, 1.2, 1, 1.2), (8, 2), (2, 2))
GREY = "#666666"
WIDTH = 7.2  # inches

_STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS, linestyle=[(0, d) if d else "-" for d in DASHES]),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "grid.color": "#e8e8e8",
    "font.size": 9.5,
    "legend.frameon": False,
    "lines.linewidth": 1.8,
    "figure.dpi": 110,
    "figure.facecolor": "white",
    "svg.hashsalt": "inflation-risk",
}


def figure(rows: int = 1, columns: int = 1, height: float = 3.3, **options: Any) -> tuple[Figure, Any]:
    """`plt.subplots` at the width of the page. `height` is in inches."""
    return plt.subplots(rows, columns, figsize=(WIDTH, height), layout="constrained", **options)


def image(fig: Figure, kind: str = "png") -> bytes:
    """A figure as a file that is the same on every run."""
    buffer = io.BytesIO()
    undated: dict[str, Any] = {
        "png": {"Software": None},
        "svg": {"Date": None},
        "pdf": {"CreationDate": None},
    }
    fig.savefig(buffer, format=kind, metadata=undated[kind])
    return buffer.getvalue()


def _drawn(axes: Axes) -> np.ndarray:
    parts: list[Any] = [line.get_xydata()[:, 1] for line in axes.lines]  # type: ignore[index]
    parts += [(bar.get_width(), bar.get_height()) for bar in axes.patches if isinstance(bar, Rectangle)]
    for collection in axes.collections:
        parts += [collection.get_offsets(), *(path.vertices for path in collection.get_paths())]
    parts += [picture.get_array() for picture in axes.images]
    values = np.concatenate([np.zeros(0), *(np.ravel(np.asarray(part, dtype=float)) for part in parts)])
    return values[np.isfinite(values)]


def digest(fig: Figure) -> str:
    """A line of text that changes with the plotted data, since nbval does not compare pictures."""
    sizes = [float(np.abs(values).mean()) for values in map(_drawn, fig.axes) if values.size]
    return f"<Figure; mean size of the data in each panel: {', '.join(f'{round(s, 9):.4g}' for s in sizes)}>"


def use_style() -> None:
    shell = get_ipython()
    if hasattr(shell, "kernel"):
        if not re.search("inline|ipympl|widget", mpl.get_backend()):  # MPLBACKEND would hide every figure
            shell.run_line_magic("matplotlib", "inline")  # type: ignore[union-attr]
        plt.close(plt.figure())  # starts the notebook's backend, which would otherwise reset what follows
        formats = shell.display_formatter.formatters  # type: ignore[union-attr]
        formats["text/plain"].for_type(Figure, lambda fig, printer, _: printer.text(digest(fig)))
        if os.environ.get(VECTOR_FORMAT):
            formats["image/png"].pop(Figure, None)
        else:
            formats["image/png"].for_type(Figure, image)
        if "svg" in os.environ.get(VECTOR_FORMAT, ""):
            formats["image/svg+xml"].for_type(Figure, lambda fig: image(fig, "svg").decode())
        if "pdf" in os.environ.get(VECTOR_FORMAT, ""):
            formats["application/pdf"].for_type(Figure, lambda fig: image(fig, "pdf"))
    mpl.rcParams.update(_STYLE)
