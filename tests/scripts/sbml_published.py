#!/usr/bin/python3
"""Compares the scheme `ode` on SBML files with a solution by libSBML's Python module and SciPy.

usage: sbml_published.py PROGRAM FOLDER [--rest] [NAME...]

The span is the first power of ten, from 1 to 10,000, within which half of the variables move by a
tenth of their size. Each variable must agree to 1e-6 of its largest value. With --rest, models of
up to 30 variables that come to rest must instead have that point among their stable equilibria.
"""

import argparse
import math
import re
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import h5py
import libsbml
import numpy as np
from numpy.typing import NDArray
from scipy.integrate import odeint

from sbml_suite import Refusal, attribute, construct_of, run, solve

Array = NDArray[np.float64]
STEPS = 20
TOLERANCE = 1e-6
NEGLIGIBLE = 1e-12  # Of the largest variable: the peer's rounding errors reach that far.
MOST_PEER_SECONDS = 10
MOST_RESTING_VARIABLES = 30
MOST_RESTING_SECONDS = 5
SIGNS = {"plus": "+", "minus": "-", "times": "*", "divide": "/", "and": " and ", "or": " or ",
         "eq": "==", "neq": "!=", "lt": "<", "leq": "<=", "gt": ">", "geq": ">="}
FUNCTIONS = {"power": "pow", "ln": "log", "ceiling": "ceil", "abs": "fabs", "arctan": "atan",
             "arcsin": "asin", "arccos": "acos"}


def python(node: Any, local: dict[str, str]) -> str:
    """A libSBML formula as Python, in which each id is a variable with the prefix v_."""
    args = [python(node.getChild(i), local) for i in range(node.getNumChildren())]
    name = node.getOperatorName() if node.isOperator() else node.getName()
    if node.getType() == libsbml.AST_NAME_TIME:
        return "t"
    if node.isNumber() or node.isConstant():
        return f"({node.getValue()!r})"
    if node.getType() == libsbml.AST_NAME:
        return local.get(name, f"v_{name}")
    if node.getType() == libsbml.AST_FUNCTION:
        return f"v_{name}({','.join(args)})"
    if name == "piecewise":
        pieces = [f"{args[i]} if {args[i + 1]} else " for i in range(0, len(args) - 1, 2)]
        return f"({''.join(pieces)}{args[-1] if len(args) % 2 else 'nan'})"
    if name in SIGNS:
        return f"(-{args[0]})" if name == "minus" and len(args) == 1 else (
            f"({SIGNS[name].join(args)})")
    if name == "xor":
        return f"(sum(map(bool, [{','.join(args)}])) % 2)"
    special = {"root": "pow({1},1/{0})", "log": "log({1},{0})", "not": "(not {0})"}
    if name in special:
        return special[name].format(*args)
    return f"{FUNCTIONS.get(name, name)}({','.join(args)})"


def power(base: float, exponent: float) -> float:
    """SciPy's trial steps may take a concentration just below 0."""
    return math.pow(base if exponent == round(exponent) else max(base, 0), exponent)


def exponential(exponent: float) -> float:
    """In a steep sigmoid, an overflow does no harm."""
    return math.exp(min(exponent, 700))


def in_order(formulas: dict[str, str], wanted: Iterable[str]) -> list[str]:
    """The assignments that the `wanted` names need, each after those that it uses."""
    lines: dict[str, str] = {}

    def place(name: str) -> None:
        if name in formulas and name not in lines:
            for used in compile(formulas[name], name, "eval").co_names:
                place(used.removeprefix("v_") if used.startswith("v_") else "")
            lines[name] = f"v_{name} = {formulas[name]}"

    for name in wanted:
        place(name)
    return list(lines.values())


class Peer:
    """The equations in the amounts of the species, and in whatever has a rate rule."""

    def __init__(self, path: Path) -> None:
        document = libsbml.readSBML(str(path))
        model = document.getModel()
        self.scope: dict[str, Any] = vars(math) | {"pow": power, "exp": exponential}
        for function in model.getListOfFunctionDefinitions():
            names = [function.getArgument(i).getName() for i in range(function.getNumArguments())]
            self.scope[f"v_{function.getId()}"] = eval(
                f"lambda {','.join(f'v_{name}' for name in names)}: "
                f"{python(function.getBody(), {})}", self.scope)
        rules = {rule.getVariable(): python(rule.getMath(), {})
                 for rule in model.getListOfRules() if rule.isAssignment()}
        rates = {rule.getVariable(): python(rule.getMath(), {})
                 for rule in model.getListOfRules() if rule.isRate()}
        starts = {each.getId(): repr(each.getValue()) for each in model.getListOfParameters()}
        compartments = model.getListOfCompartments()
        starts |= {each.getId(): repr(each.getSize() if each.isSetSize() else 1.0)
                   for each in compartments}
        sizes = dict.fromkeys(rates, "1")
        for species in model.getListOfSpecies():
            name, size = species.getId(), f"v_{species.getCompartment()}"
            per = "1" if species.getHasOnlySubstanceUnits() else size
            amount = (f"{species.getInitialConcentration()!r}*{size}"
                      if species.isSetInitialConcentration() else
                      repr(species.getInitialAmount() if species.isSetInitialAmount() else 0.0))
            starts[name] = f"{amount}/{per}"
            if name not in rules and name not in rates:
                rates[name], sizes[name] = "0", per
        self.moved = {name for name in rates if rates[name] != "0"}
        for reaction in model.getListOfReactions():
            self.add_reaction(model, reaction, rules, rates)
        starts |= {each.getSymbol(): python(each.getMath(), {})
                   for each in model.getListOfInitialAssignments()}
        given = [*(starts.keys() - rules.keys()), *(each.getId() for each in compartments)]
        exec("\n".join(["t = 0.0", *in_order(starts | rules, given)]), self.scope)
        self.names = list(rates)
        if not self.names:
            raise ValueError("it has only rules")
        self.uses_time = "symbols/time" in path.read_text()
        self.start = np.array([eval(f"v_{name}*{sizes[name]}", self.scope) for name in rates])
        values = {name: f"y[{i}]/{sizes[name]}" for i, name in enumerate(rates)}
        needed = [*values, *re.findall(r"\bv_(\w+)", " ".join(rates.values()))]
        lines = ["y = y.tolist()", *in_order(values | rules, needed)]
        body = "".join(f"  {line}\n" for line in lines)
        exec(f"def rates(y, t):\n{body}  return [{','.join(rates.values())}]\n"
             f"def values(y, t):\n{body}  return [{','.join(f'v_{name}' for name in rates)}]",
             self.scope)

    def add_reaction(self, model: Any, reaction: Any, rules: dict[str, str],
                     rates: dict[str, str]) -> None:
        law = reaction.getKineticLaw()
        parameters = [law.getParameter(i) for i in range(law.getNumParameters())]
        rules[reaction.getId()] = python(
            law.getMath(), {each.getId(): f"({each.getValue()!r})" for each in parameters})
        for sign, side in (("-", reaction.getListOfReactants()),
                           ("+", reaction.getListOfProducts())):
            for each in side:
                species = model.getSpecies(each.getSpecies())
                count = (python(each.getStoichiometryMath().getMath(), {})
                         if each.isSetStoichiometryMath() else repr(each.getStoichiometry()))
                if not species.getBoundaryCondition() and not species.getConstant():
                    rates[species.getId()] += f"{sign}{count}*v_{reaction.getId()}"
                    self.moved.add(species.getId())

    def solve(self, times: Array, tolerance: float, sizes: Array) -> tuple[Array, Array]:
        """The amounts, and the values of their ids."""
        deadline = time.process_time() + MOST_PEER_SECONDS

        def rates(y: Array, t: float) -> Any:
            if time.process_time() > deadline:
                raise ValueError("SciPy takes too long")
            return self.scope["rates"](y, t)

        with warnings.catch_warnings():
            warnings.simplefilter("error")
            amounts = odeint(rates, self.start, times, rtol=tolerance,
                             atol=tolerance * sizes / 100, mxstep=50_000,
                             hmax=times[-1] / 1000 if self.uses_time else 0)
        return amounts, np.array([self.scope["values"](y, t) for y, t in zip(amounts, times)])


def sizes_of(rows: Array) -> Array:
    sizes = np.abs(np.atleast_2d(rows)).max(axis=0)
    return np.asarray(np.maximum(sizes, NEGLIGIBLE * (sizes.max() or 1)))


def check_solution(program: str, path: Path, output: Path) -> tuple[str, str]:
    peer = Peer(path)
    moved = [name in peer.moved for name in peer.names]
    for span in 10.0 ** np.arange(5):
        times = np.linspace(0, span, STEPS + 1)
        amounts, _ = peer.solve(times, 1e-6, sizes_of(peer.start))
        if np.mean((np.ptp(amounts, axis=0) > sizes_of(amounts) / 10)[moved]) >= 0.5:
            break
    try:
        _, expected = peer.solve(times, 1e-12, sizes_of(amounts))
    except Warning:  # Rounding errors in the rates are above that tolerance.
        _, expected = peer.solve(times, 1e-9, sizes_of(amounts))
    columns = solve(program, path, float(span), STEPS, output)
    # A species without a value that nothing uses is not in the model.
    absent = np.zeros(STEPS + 1)
    ours = np.array([columns.get(name, columns.get(f"{name}_", absent)) for name in peer.names]).T
    errors = np.abs(ours - expected).max(axis=0) / sizes_of(expected)
    worst = np.argmax(errors)
    return ("agrees" if errors[worst] <= TOLERANCE else "WRONG",
            f"{sum(moved)} variables, span {span:g}: {errors[worst]:.1e} in {peer.names[worst]}")


def check_rest(program: str, path: Path, output: Path) -> tuple[str, str]:
    peer = Peer(path)
    if len(peer.moved) > MOST_RESTING_VARIABLES or peer.uses_time:
        return "large or forced", ""
    try:
        times = np.concatenate([[0], 10.0 ** np.arange(-2, 10)])
        _, rows = peer.solve(times, 1e-9, sizes_of(peer.start))
    except (Warning, ArithmeticError, ValueError):
        return "does not rest", ""
    sizes = sizes_of(rows)
    if (np.ptp(rows[-3:], axis=0) > TOLERANCE * sizes).any():
        return "does not rest", ""
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    run(program, path, output, seconds=6 * MOST_RESTING_SECONDS)
    seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
    with h5py.File(output) as result:
        names = [name.removesuffix("_") if name not in peer.names else name
                 for name in result["variable"].asstr()[:]]
        if not set(names) <= set(peer.names):
            return "has other variables", ""
        order = [peer.names.index(name) for name in names]
        distances = np.abs(result["equilibrium"][:] - rows[-1, order]) / sizes[order]
        flags = result["equilibrium_stability"]
        meanings = dict(zip(flags.attrs["flag_values"], attribute(flags, "flag_meanings").split()))
        found = [meanings[flag] for flag in flags[:][distances.max(axis=1) < 100 * TOLERANCE]]
    verdict = ("MISSED" if not found else "NOT STABLE" if "stable" not in found else
               "SLOW" if seconds > MOST_RESTING_SECONDS else "listed")
    return verdict, f"{len(names)} variables, {seconds:.1f} s {' '.join(found[:3])}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--rest", action="store_true")
    arguments = parser.parse_intermixed_args()
    check = check_rest if arguments.rest else check_solution
    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        for path in sorted(arguments.folder.glob("*.xml")):
            if arguments.names and not path.stem.endswith(tuple(arguments.names)):
                continue
            output = Path(scratch) / "result.h5"
            try:
                run(arguments.program, path, output, "--compute", "orbit", "--dry-run")
                verdict, detail = check(arguments.program, path, output)
            except Refusal as refusal:
                construct = construct_of(refusal)
                verdict, detail = (f"refused: {construct}", "") if construct else (
                    "WRONG", str(refusal))
            except subprocess.TimeoutExpired:
                verdict, detail = "SLOW", "stopped"
            except (Warning, ArithmeticError, ValueError) as failure:
                verdict, detail = "no peer solution", str(failure)
            counts[verdict] += 1
            print(path.stem, verdict, detail, flush=True)
    for verdict, count in counts.most_common():
        print(f"{count:5} {verdict}")
    return 1 if not counts or any(verdict.isupper() for verdict in counts) else 0


if __name__ == "__main__":
    sys.exit(main())
