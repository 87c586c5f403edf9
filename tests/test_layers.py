"""Each layer of the library knows only those above it, and no paper knows another."""

import re

import pytest

from inflation_risk import papers
from support import ROOT

PACKAGE = ROOT / "lib/inflation_risk"
LAYERS = [
    "errors outputs",
    "solver",
    "checks prices",
    "papers",
    "comparison",
    "display",
    "implied publish",
    "cli",
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names.split()}
PAPERS = {name.replace("-", "_") for name in papers.names()}


@pytest.mark.parametrize("layer", DEPTH)
def test_a_layer_imports_nothing_from_below(layer):
    for path in [*(PACKAGE / layer).rglob("*.py"), *PACKAGE.glob(f"{layer}.py")]:
        text = path.read_text(encoding="utf-8")
        for used in re.findall(r"from inflation_risk\.(\w+)", text):
            assert used == layer or DEPTH[used] < DEPTH[layer], f"{path} imports {used}"
        if layer == "papers":
            assert set(re.findall(r"inflation_risk\.papers\.(\w+)", text)) & PAPERS <= {path.parent.name}
            assert "matplotlib" not in text
