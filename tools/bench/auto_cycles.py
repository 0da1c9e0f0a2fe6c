#!/usr/bin/python3
"""Compare `bifsweep continue --cycles` with AUTO-07p on branches that begin at a Hopf point.

usage: tools/bench/auto_cycles.py [path/to/bifsweep]

AUTO is given the equilibrium beside the Hopf point, a step size and a longest period. Its mesh is
doubled until the periods of the reference's cycles are right to 1e-8, and that run is timed. It
follows the one branch as far as the last of those cycles, with a Jacobian by differences, while
bifsweep finishes it and searches for others. Times are CPU seconds, and AUTO's include
compiling the equations.
"""

import json
import re
import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import h5py

from auto import AUTO_LIBRARY, Problem, fortran_text, run_auto_once
from measure import BUILD, print_table

DATA = Path(__file__).resolve().parents[2] / "tests" / "data" / "cycles"
ACCURACY = 1e-8
MESHES = (20, 40, 80, 160, 320)
HOPF, MARKED = 3, -4
# For AUTO alone: the longest step, and the period at which to stop.
TUNING = {"bautin": (0.05, 100), "hodgkin_huxley": (0.5, 100), "morris_lecar_snic": (1, 5000),
          "morris_lecar_homoclinic": (0.5, 300), "lorenz": (0.3, 12),
          "rosenzweig_macarthur": (0.1, 100), "hastings_powell": (0.05, 500),
          "fitzhugh_nagumo": (0.03, 100), "van_der_pol_canard": (0.03, 100),
          "langford": (0.05, 100)}


def cpu_seconds(work: Callable[[], object]) -> float:
    def clock() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = clock()
    work()
    return clock() - before


def problem_of(case: dict[str, Any], result: Path) -> tuple[Problem, float]:
    """The model with its fixed quantities written out, and the way from its start to the point."""
    (varied, (low, high)), = case["vary"].items()
    hopf = next(point["value"] for point in case["points"] if point["type"] == "hopf")
    with h5py.File(result) as file:
        events = list(abs(file["bifurcation_parameter"][:, 0] - hopf) < 1e-6)
        state = file["bifurcation_state"][len(events) - 1 - events[::-1].index(True)]
        states = file["branch_state"][:]
        row = abs(states - state).sum(axis=1).argmin() - 1
        parameters = {varied: float(file["branch_parameter"][row, 0])}
    fixed: dict[str, str] = {}
    equations: dict[str, str] = {}
    for line in (DATA / case["model"]).read_text().splitlines():
        if line.startswith("par "):
            for name, value in re.findall(r"(\w+)=([^,\s]+)", line):
                parameters.setdefault(name, float(value))
        elif match := re.fullmatch(r"!?(\w+)('?) ?= ?(.*)", line):
            text = re.sub(r"(?<![\w.^])(\d+\.?\d*)", r"\1D0", match[3])
            text = re.sub(r"[a-z]\w*", lambda word: fixed.get(word[0], word[0]), text)
            (equations if match[2] else fixed)[match[1]] = f"({text})"
    # AUTO keeps the period in its eleventh parameter, so the others become numbers.
    for name, value in list(parameters.items())[1:]:
        equations = {key: re.sub(rf"\b{name}\b", f"({value!r}D0)", text)
                     for key, text in equations.items()}
    first = parameters[varied]
    return (Problem(case["id"], equations, (0, 0), {varied: first}, [(low, high)],
                    list(states[row])), 1 if hopf > first else -1)


def compile_auto(problem: Problem, folder: Path) -> None:
    (folder / "auto.f90").write_text(fortran_text(problem))
    objects = sorted(str(path) for path in AUTO_LIBRARY.glob("*.o"))
    subprocess.run(["gfortran", "-O", "-fopenmp", "-ffree-line-length-none", "auto.f90", *objects,
                    "-o", "auto.exe"], cwd=folder, check=True)


def auto_is_accurate(case: dict[str, Any], problem: Problem, sense: float, mesh: int,
                     folder: Path) -> bool:
    step, longest = TUNING[case["id"]]
    rows = run_auto_once(problem, folder, DS=sense * step / 50, DSMAX=step / 5, STOP=["HB1"],
                         MXBF=0)
    label = next(int(row[3]) for row in rows if row[2] == HOPF)
    shutil.copy(folder / "fort.8", folder / "fort.3")
    cycles = [cycle for cycle in case["cycles"] if cycle["branch"] == "main"]
    rows = run_auto_once(problem, folder, IRS=label, IPS=2, ICP=[1, 11], NTST=mesh, NCOL=4, IAD=3,
                         DS=step / 10, DSMAX=step, NMX=2000, NPR=2000, NWTN=3, THL={11: 0},
                         UZR={1: sorted({cycle["value"] for cycle in cycles})},
                         UZSTOP={11: longest}, STOP=[f"UZ{len(cycles)}"])
    periods = [row[-1] for row in rows if row[2] == MARKED]
    return all(any(abs(period / cycle["period"] - 1) < ACCURACY for period in periods)
               for cycle in cycles)


def compare(program: str, case: dict[str, Any], folder: Path) -> tuple[int, float, float]:
    (varied, (low, high)), = case["vary"].items()
    words = [program, "continue", "--model", str(DATA / case["model"]), "--cycles", "--quiet",
             "--max-period", "1", "--vary", f"{varied}={low}:{high}", "-o", "out.h5"]
    ours = cpu_seconds(lambda: subprocess.run(words, cwd=folder, check=True,
                                              stdout=subprocess.DEVNULL))
    problem, sense = problem_of(case, folder / "out.h5")
    compiling = cpu_seconds(lambda: compile_auto(problem, folder))
    for mesh in MESHES:
        verdicts: list[bool] = []
        seconds = cpu_seconds(
            lambda: verdicts.append(auto_is_accurate(case, problem, sense, mesh, folder)))
        if verdicts[0]:
            return mesh, compiling + seconds, ours
    return 0, 0, ours


def main() -> None:
    program = str(Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else BUILD / "bifsweep")
    rows = [["Model", "AUTO's intervals", "AUTO, s", "bifsweep, s", "AUTO / bifsweep"]]
    totals = [0.0, 0.0]
    for case in json.loads((DATA / "reference.json").read_text())["cycles"]:
        if case["id"] not in TUNING:
            continue
        with tempfile.TemporaryDirectory() as folder:
            mesh, theirs, ours = compare(program, case, Path(folder))
        if mesh == 0:
            rows.append([case["id"], "not reached", "", f"{ours:.2f}", ""])
            continue
        totals = [totals[0] + theirs, totals[1] + ours]
        rows.append([case["id"], str(mesh), f"{theirs:.2f}", f"{ours:.2f}", f"{theirs / ours:.1f}"])
    rows.append(["all that AUTO reaches", "",
                 *(f"{total:.2f}" for total in totals), f"{totals[0] / totals[1]:.1f}"])
    print_table(rows)


if __name__ == "__main__":
    main()
