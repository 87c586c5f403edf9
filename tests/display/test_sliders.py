import html
import json
import math
import re

import numpy as np
import pandas as pd
import pytest

from inflation_risk import InputError
from inflation_risk.display import Control, slider

TRICKY = '"><script>window.ran = 1</script> & $x'


def line(a, b):
    return pd.DataFrame({"y": [a + b * x for x in range(3)]})


def two(label="a"):
    return slider(line, "x", "y", a=Control(label, [0, 1], 0), b=Control("b", [1, 2, 3], 2))


def test_the_stored_grid_holds_each_setting_in_order():
    grid = json.loads(html.unescape(re.search('data-grid="(.*?)"', two().html())[1]))
    assert grid["y"] == [[[a, a + b, a + 2 * b]] for a in (0, 1) for b in (1, 2, 3)]


def test_a_live_move_calls_the_function_and_redraws():
    figure = two()
    opening = figure.still(figure.start, figure.opening)
    _, handle, picture = figure.widget(opening).children
    handle.index = 2
    assert bytes(picture.value) == figure.still((0, 2), line(0, 3)) != opening


def test_a_label_stays_text():
    assert "<script>window" not in two(TRICKY).html()
    assert two(r"cost in $\notacommand$").still((0, 0), line(0, 1)).startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("curves", "control", "message"),
    [
        (lambda a: line(a, 1), Control("a", [0, 1], 5), "not among its values"),
        (lambda a: line(a or math.nan, 1), Control("a", [0, 1], 1), "not finite"),
        (lambda a: line(a, 1).set_axis([0, 1, 2 + a]), Control("a", [0, 1], 1), "same horizontal"),
        (lambda a: pd.DataFrame(np.sin(np.arange(2000) + a)), Control("a", range(50), 1), "200,000"),
    ],
)
def test_a_figure_that_would_mislead_or_weigh_too_much_is_refused(curves, control, message):
    with pytest.raises(InputError, match=message):
        slider(curves, "x", "y", a=control).html()
