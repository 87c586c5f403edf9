"""Write a model as a Dynare .mod file."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING

from inflation_risk.errors import ModelError
from inflation_risk.solver.syntax import Name, Node, names_in, to_text

if TYPE_CHECKING:
    from inflation_risk.solver.model import Model

#: Words that Dynare or Octave would misread as the name of a symbol, in lower case.
_RESERVED = frozenset(
    """
    abs acos acosh adl all asin asinh atan atanh break case catch cbrt cell check classdef clear continue
    corr cos cosh data datafile dates diff disp do dseries else elseif end endfor endfunction endif
    endswitch endval endwhile epilogue eps erf erfc estimation events exist expectation eye false
    filter forecast for function global histval identification if inf info initval irf isempty lags load
    log10 log2 max method methods min model mshocks nan normcdf normpdf ones options order otherwise
    output parameters parfor periods persistent planner_objective prior properties resid return rplot save
    sbvar shocks sigma_e sign simul sin sinh smoother2histval sparse stderr steady steady_state stoch_simul
    struct svar switch tan tanh tic toc true try until values var varexo varobs verbatim warning while zeros
    """.split()  # noqa: SIM905
)


def dynare_names(model: Model) -> dict[str, str]:
    """The name that each variable, shock and parameter has in the .mod file."""
    own = [*model.variables, *model.shocks, *model.parameters]
    names: dict[str, str] = {}
    for name in own:
        new = name
        # Dynare's own structures end in an underscore (M_, oo_), and its helpers start with AUX_.
        if name.lower() in _RESERVED or name.endswith("_") or name.startswith("AUX_"):
            while new in own or new in names.values():
                new = f"my_{new}" if name.startswith("AUX_") else f"{new}_1"
        names[name] = new
    return names


def write_mod_file(model: Model, order: int, changes: Mapping[str, float]) -> str:
    if not model.shocks:
        raise ModelError("Dynare needs at least one shock to solve a model by perturbation.")
    values, steady = model.calibration(**changes), model.find_steady_state(**changes)
    model.shock_formulas.factor(values)  # refuses impossible deviations and correlations
    names = dynare_names(model)

    def text(node: Node) -> str:
        return to_text(node, lambda name: str(Name(names[name.name], name.shift)))

    lines = ["// Written by Inflation Risk. Run it with: dynare <name of this file>"]
    lines += [
        f"// {old} is called {new} here, as Dynare or Octave reserves it."
        for old, new in names.items()
        if old != new
    ]
    for keyword, declared in (("var", model.variables), ("varexo", model.shocks), ("parameters", values)):
        if declared:
            lines.append(f"{keyword} {' '.join(names[name] for name in declared)};")

    # At third order Dynare 5 aborts on a variable that is never dated today, so give each of those a copy.
    used = {name for equation in model.parsed.values() for name in names_in(equation.residual)}
    copies = {name: f"{names[name]}_today" for name in model.variables if Name(name) not in used}
    while set(copies.values()) & set(names.values()):
        copies = {name: f"{copy}_1" for name, copy in copies.items()}
    if copies:
        lines.append(
            f"var {' '.join(copies.values())};  // copies, as Dynare wants every variable dated today"
        )

    lines.append("")
    for name in model.parameter_formulas.order:
        formula = model.parameter_formulas.formulas[name]
        lines.append(f"{names[name]} = {repr(values[name]) if name in changes else text(formula.node)};")

    lines += ["", "model;"]
    for number, (label, equation) in enumerate(model.parsed.items(), 1):
        # Only plain characters: a quote would end the tag, and Dynare expands macros even in comments.
        tag = re.sub(r"[^A-Za-z0-9 _.,()-]", " ", str(label)).strip()
        lines += [f"  [name='{number}. {tag}']", f"  {text(equation.left)} = {text(equation.right)};"]
    lines += [f"  {copy} = {names[name]};" for name, copy in copies.items()]
    lines += [
        "end;",
        "",
        "// The steady state at the values above; Dynare searches from here if you change them.",
    ]
    starts = [*((names[name], name) for name in steady), *((copy, name) for name, copy in copies.items())]
    lines += ["initval;", *(f"  {new} = {steady[name]!r};" for new, name in starts), "end;"]

    lines += ["steady;", "", "shocks;"]
    for name, formula in model.shock_formulas.deviations.items():
        lines.append(f"  var {names[name]}; stderr {text(formula.node)};")
    for (first, second), formula in model.shock_formulas.correlations.items():
        lines.append(f"  corr {names[first]}, {names[second]} = {text(formula.node)};")
    # At order 2 Dynare's default moments are ours: pruned means and first-order variances.
    lines += ["end;", "", f"stoch_simul(order={order}, {'pruning, ' * (order == 3)}irf=0, nograph);"]
    return "\n".join(lines) + "\n"
