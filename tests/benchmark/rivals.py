"""Run our models in Dynare and in dynare++, each asked for no more than we compute."""

import itertools
import subprocess
from pathlib import Path

import numpy as np
from scipy.io import loadmat

from inflation_risk.solver.moments import pruned_moments
from inflation_risk.solver.syntax import to_text
from inflation_risk.solver.taylor import Taylor


def run(command, folder):
    subprocess.run(command, cwd=folder, check=True, capture_output=True)


def dynare(text, folder):
    """A function that runs the file under Octave. At third order it skips the moments, which are slow."""
    Path(folder, "model.mod").write_text(text.replace("pruning, ", "pruning, nomoments, noprint, "))
    return lambda: run(["octave-cli", "--no-history", "--eval", "dynare model nolog"], folder)


def dynare_plus_plus(model, order, folder, periods=0, **changes):
    """A function that runs dynare++, started at the steady state, with one simulated path if asked."""
    values, steady = model.calibration(**changes), model.find_steady_state(**changes)
    factor = model.shock_formulas.factor(values)

    def text(node):
        return to_text(node, lambda name: f"x_{name}")  # clear of every reserved word

    lines = [
        f"{keyword} {', '.join(f'x_{name}' for name in names)};"
        for keyword, names in (("var", steady), ("varexo", model.shocks), ("parameters", values))
    ]
    lines += [f"x_{name} = {value!r};" for name, value in values.items()]
    lines += ["model;", *(f"{text(eq.left)} = {text(eq.right)};" for eq in model.parsed.values()), "end;"]
    lines += ["initval;", *(f"x_{name} = {value!r};" for name, value in steady.items()), "end;"]
    rows = ["  ".join(map(repr, row)) for row in (factor @ factor.T).tolist()]
    lines += [f"vcov = [{'; '.join(rows)}];", f"order = {order};"]
    Path(folder, "plus.mod").write_text("\n".join(lines) + "\n")
    paths = ["--sim", "1", "--per", str(periods)] if periods else ["--sim", "0"]
    return lambda: run(["dynare++", "--no-irfs", "--no-centralize", *paths, "plus.mod"], folder)


def means_from_dynare_plus_plus(folder):
    """Pruned means by variable, from the second-order rule that dynare++ has just written."""
    saved = loadmat(Path(folder, "plus.mat"))
    names, arguments = ([name.strip("\0 ") for name in saved[key]] for key in ("dyn_vars", "dyn_state_vars"))
    states, size = [names.index(name) for name in arguments if name in names], len(arguments)
    linear, quadratic = np.zeros((len(names), size + 1)), np.zeros((len(names), size + 1, size + 1))
    linear[:, :size], quadratic[:, -1, -1] = saved["dyn_g_1"], saved["dyn_g_0"].ravel()
    for column, (i, j) in enumerate(itertools.combinations_with_replacement(range(size), 2)):
        quadratic[:, i, j] = quadratic[:, j, i] = saved["dyn_g_2"][:, column]
    policy = Taylor((saved["dyn_ss"].ravel(), linear, quadratic))
    mean, _ = pruned_moments(policy, states, saved["dyn_vcov_exo"], np.ones(len(names), dtype=bool))
    return {name.removeprefix("x_"): value for name, value in zip(names, mean, strict=True)}
