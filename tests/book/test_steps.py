"""Could the checks in the chapters have failed? Disturb each step that sympy accepted, and see."""

import os
import subprocess
import sys

import pytest

from inflation_risk.publish import notebooks
from support import ROOT

WITH_STEPS = [path for path in notebooks.find(ROOT) if notebooks.steps(notebooks.read(path))]


@pytest.mark.parametrize("path", WITH_STEPS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_each_step_fails_when_disturbed_and_holds_in_the_solved_model(path):
    done = subprocess.run(
        [sys.executable, "-m", "support.disturb", path],
        cwd=ROOT / "tests",
        env=os.environ | {"MPLBACKEND": "agg"},
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    assert done.returncode == 0, done.stderr[-3000:]
