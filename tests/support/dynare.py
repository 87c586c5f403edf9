"""Run a .mod file unchanged in Dynare under Octave, and compare its answer with one of our solutions."""

import itertools
import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from inflation_risk.solver.dynare import dynare_names

#: Dynare's name for each block of derivatives: x is a state, u a shock, and ss is twice in the scale of risk.
BLOCKS = {
    1: {"ghx": "x", "ghu": "u"},
    2: {"ghxx": "xx", "ghxu": "xu", "ghuu": "uu", "ghs2": "ss"},
    3: {"ghxxx": "xxx", "ghxxu": "xxu", "ghxuu": "xuu", "ghuuu": "uuu", "ghxss": "xss", "ghuss": "uss"},
}
_SCRIPT = """
dynare model noclearall nolog;
out = oo_.dr; out.names = M_.endo_names; out.shocks = M_.exo_names;
out.states = oo_.dr.order_var(M_.nstatic + (1:M_.nspred));
out.mean = oo_.mean; out.variance = diag(oo_.var);
file = fopen('out.txt', 'w');
for [value, key] = out
  if iscellstr(value), fprintf(file, '%s ["%s"]\\n', key, strjoin(value(:)', '","'));
  elseif isnumeric(value) && isreal(value), fprintf(file, '%s %s\\n', key, sprintf('%.17g ', value'));
  end
end
fclose(file);
"""


def run_dynare(text):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.mod").write_text(text)
        Path(folder, "run_it.m").write_text(_SCRIPT)
        command = ["octave-cli", "--no-history", "run_it.m"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=900)
        assert Path(folder, "out.txt").exists(), done.stdout[-2000:] + done.stderr[-2000:]
        lines = [line.split(" ", 1) for line in Path(folder, "out.txt").read_text().splitlines()]
    return {k: json.loads(v) if v.startswith("[") else np.array(v.split(), dtype=float) for k, v in lines}


def assert_agrees(text, solution, tolerance=1e-8):
    """Every coefficient and mean agrees, relative to the larger of one and its block's largest in that row.

    Coefficients on Dynare's own helpers for long lags are left out; the means still depend on them.
    """
    theirs, model = run_dynare(text), solution.model
    ours = {new: old for old, new in dynare_names(model).items()}
    names = [ours.get(name) for name in theirs["names"]]
    states = [names[int(i) - 1] for i in theirs["states"]]
    arguments = {"x": [name and f"{name}(-1)" for name in states], "u": [ours[s] for s in theirs["shocks"]]}
    arguments["x"] = [name if name in model.system.inputs else None for name in arguments["x"]]
    rows = [names[int(i) - 1] for i in theirs["order_var"]]

    def close(found, expected, what):
        found, expected = np.asarray(found), np.asarray(expected)
        scale = max(1, np.abs(expected).max(initial=0))
        assert np.abs(found - expected).max(initial=0) <= tolerance * scale, (what, found, expected)

    for i, name in enumerate(model.variables):
        close(solution.steady_state[name], theirs["ys"][i], f"steady state of {name}")
        close(solution.mean[name], theirs["mean"][i], f"mean of {name}")
        if solution.order < 3:  # at third order Dynare's variances include higher terms
            close(solution.std[name] ** 2, theirs["variance"][i], f"variance of {name}")
    for order in range(1, solution.order + 1):
        for block, kinds in BLOCKS[order].items():
            columns = list(itertools.product(*(arguments[kind] for kind in kinds if kind != "s")))
            kept = [j for j, column in enumerate(columns) if None not in column]
            for name, values in zip(rows, theirs[block].reshape(len(rows), len(columns)), strict=True):
                if name:
                    found = [solution.derivative(name, *columns[j], risk=kinds.count("s")) for j in kept]
                    close(found, values[kept], f"{block} of {name}")
