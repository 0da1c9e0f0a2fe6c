#!/usr/bin/python3
"""Runs the semantic cases of the SBML Test Suite under the scheme `ode`.

usage: sbml_suite.py PROGRAM FOLDER [--level 2] [CASE...]

FOLDER has a folder for each case, such as 00001. A case passes at its own tolerances, or is refused
by name; anything else is WRONG. The newest level of each case is taken unless one is asked for.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import h5py
import libsbml
import numpy as np
from numpy.typing import NDArray

Columns = dict[str, NDArray[np.float64]]


class Refusal(Exception):
    """The program's message."""


def run(program: str, model: Path, output: Path, *options: str, seconds: float = 120) -> None:
    outcome = subprocess.run(
        [program, "run", "--model", str(model), "--scheme", "ode", "--threads", "1", "--force",
         "--quiet", "-o", str(output), *options], capture_output=True, text=True, timeout=seconds)
    if outcome.returncode != 0:
        raise Refusal(outcome.stderr.strip())


def solve(program: str, model: Path, span: float, steps: int, output: Path) -> Columns:
    """Every variable, aux quantity and parameter at steps + 1 times."""
    run(program, model, output, "--compute", "orbit", "--set", f"dt={span / steps!r}",
        "--transient", "0", "--keep", str(steps + 1), "--bound", "1e300")
    with h5py.File(output) as result:
        columns = {name: np.full(steps + 1, float(value)) for name, value
                   in re.findall(r"(?m)^set = (\w+)=(.*)$", attribute(result, "job"))}
        for dataset, labels in (("orbit", "variable"), ("auxiliary", "quantity")):
            if dataset in result:
                columns |= zip(result[labels].asstr()[:], result[dataset][0].T)
    return columns


def attribute(result: h5py.HLObject, name: str) -> str:
    value = result.attrs[name]
    return value.decode() if isinstance(value, bytes) else str(value)


def construct_of(refusal: Refusal) -> str | None:
    """The name of what was refused."""
    named = re.search(r": ([^:(]+?)(?: \(.*\))? (?:is|are) not supported", str(refusal))
    return named[1] if named else None


def check_case(program: str, path: Path, folder: Path) -> str | None:
    """What is wrong, if anything."""
    case = path.parent
    lines = (case / f"{case.name}-settings.txt").read_text().splitlines()
    settings = {key: value.replace(",", " ").split()
                for key, _, value in (line.partition(":") for line in lines)}
    # A case of flux balance has no times, and must be refused whatever they are.
    span, steps = float((settings["duration"] or ["1"])[0]), int((settings["steps"] or ["1"])[0])
    output = folder / "result.h5"
    columns = solve(program, path, span, steps, output)
    document = libsbml.readSBML(str(path))
    species = {each.getId(): each for each in document.getModel().getListOfSpecies()}
    wanted = set(settings["variables"]) | {each.getCompartment() for each in species.values()}
    if missing := wanted - columns.keys():
        # Such as the rates of reactions, which a result does not hold unless it is asked to.
        with h5py.File(output) as result:
            text = attribute(result, "model")
        known = [name for name in missing if re.search(rf"(?m)^!?{name} =", text)]
        (folder / "m.ode").write_text("".join(f"aux {name}={name}\n" for name in known) + text)
        columns = solve(program, folder / "m.ode", span, steps, output)

    table = np.loadtxt(case / f"{case.name}-results.csv", delimiter=",", skiprows=1, ndmin=2)
    for name, expected in zip(settings["variables"], table.T[1:]):
        if name not in columns:
            return f"{name} is not in the result"
        ours = columns[name]
        if name in species:
            compartment = document.getModel().getCompartment(species[name].getCompartment())
            is_amount = species[name].getHasOnlySubstanceUnits()
            if (compartment.getSpatialDimensionsAsDouble() != 0
                    and is_amount != (name in settings["amount"])):
                ours = ours * columns[compartment.getId()] ** (-1 if is_amount else 1)
        agree = np.isclose(ours, expected, float(settings["relative"][0]),
                           float(settings["absolute"][0]), equal_nan=True)
        if not agree.all():
            row = np.argmin(agree)
            return f"{name} in row {row} is {ours[row]}, not {expected[row]}"
    return None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("folder", type=Path)
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--level", default="[23]")
    arguments = parser.parse_intermixed_args()
    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        for case in sorted(arguments.folder.iterdir()):
            paths = sorted(case.glob(f"*-sbml-l{arguments.level}v?.xml"))
            if not paths or (arguments.cases and case.name not in arguments.cases):
                continue
            try:
                fault = check_case(arguments.program, paths[-1], Path(scratch))
                verdict = "WRONG" if fault else "passes"
            except Refusal as refusal:
                construct = construct_of(refusal)
                verdict = f"refused: {construct}" if construct else "WRONG"
                fault = None if construct else str(refusal)
            except subprocess.TimeoutExpired:
                verdict, fault = "WRONG", "takes too long"
            counts[verdict] += 1
            print(case.name, verdict, fault or "", flush=True)
    for verdict, count in counts.most_common():
        print(f"{count:5} {verdict}")
    return 1 if counts["WRONG"] or not counts["passes"] else 0


if __name__ == "__main__":
    sys.exit(main())
