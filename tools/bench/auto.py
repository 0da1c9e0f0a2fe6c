#!/usr/bin/python3
"""Compare `bifsweep continue` with AUTO-07p: the same points, and in what time.

usage: tools/bench/auto.py [path/to/bifsweep]

Needs Debian's auto-07p, gfortran and python3-h5py. Both programs get the same equations. AUTO is
also given a starting solution, step settings and its restarts; bifsweep only a range and a box.
Prints a Markdown table, and exits 1 if a point of AUTO's is missed or is off by more than 1e-6.
"""

import math
import os
import re
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import h5py

AUTO_LIBRARY = Path(os.environ.get("AUTO_DIR", "/usr/lib/auto-07p")) / "lib"
TOLERANCE = 1e-6
REPEATS = 5

BRANCH_POINTS = ("transcritical", "pitchfork", "branch-point")
# AUTO's codes for special points, and the names that we may give to each.
NAMES = {1: BRANCH_POINTS, 2: ("fold",), 3: ("hopf",), 7: ("flip",), 8: ("neimark-sacker",),
         -21: ("bogdanov-takens",), -31: ("bogdanov-takens",), -22: ("cusp",)}
FOLD, FLIP = 2, 7


@dataclass
class Problem:
    name: str
    equations: dict[str, str]
    box: tuple[float, float]
    parameters: dict[str, float]  # The varied ones come first, at AUTO's starting values.
    ranges: list[tuple[float, float]]
    start: list[float]
    is_map: bool = False
    doublings: int = 0
    tuning: dict[str, float] = field(default_factory=dict)  # For AUTO alone.


PROBLEMS = [
    Problem("budworm", {"x": "r*x*(1 - x/K) - x^2/(1 + x^2)"}, (0, 20),
            {"r": 0.5, "K": 6}, [(0.3, 4)], [0.6138]),
    Problem("logistic map", {"x": "r*x*(1 - x)"}, (0, 1),
            {"r": 0.5}, [(0.5, 4)], [0], is_map=True, doublings=2),
    Problem("stirred tank", {"u": "-u + d*(1 - u)*exp(v)", "v": "-v + b*d*(1 - u)*exp(v) - c*v"},
            (0, 10), {"d": 0, "b": 14, "c": 2}, [(0, 0.2)], [0, 0]),
    Problem("Henon map", {"x": "1 - a*x^2 + y", "y": "b*x"}, (-10, 10),
            {"a": 0, "b": 0.3}, [(-0.3, 1.4)], [1 / 0.7, 0.3 / 0.7], is_map=True, doublings=1),
    Problem("delayed logistic map", {"x": "r*x*(1 - y)", "y": "x"}, (-1, 1),
            {"r": 0.6}, [(0.6, 3)], [0, 0], is_map=True),
    Problem("Lorenz", {"x": "s*(y - x)", "y": "x*(r - z) - y", "z": "x*y - b*z"}, (-50, 50),
            {"r": 0, "s": 10, "b": 8 / 3}, [(0, 30)], [0, 0, 0], tuning={"DSMAX": 0.3}),
    Problem("two Brusselators",
            {"x": "a - (b + 1)*x + x^2*y + d*(u - x)", "y": "b*x - x^2*y + e*(v - y)",
             "u": "a - (b + 1)*u + u^2*v + d*(x - u)", "v": "b*u - u^2*v + e*(y - v)"}, (0, 20),
            {"b": 1, "a": 2, "d": 0.2, "e": 2}, [(1, 12)], [2, 0.5, 2, 0.5]),
    Problem("Goodwin oscillator",
            {"x1": "a/(1 + x5^4) - x1", "x2": "x1 - x2", "x3": "x2 - x3", "x4": "x3 - x4",
             "x5": "x4 - x5"}, (0, 10), {"a": 2}, [(0.1, 20)], [1, 1, 1, 1, 1]),
    Problem("budworm, two parameters", {"x": "r*x*(1 - x/K) - x^2/(1 + x^2)"}, (0, 20),
            {"r": 0.5, "K": 6}, [(0.3, 1), (2, 15)], [0.6138]),
    Problem("stirred tank, two parameters",
            {"u": "-u + d*(1 - u)*exp(v)", "v": "-v + b*d*(1 - u)*exp(v) - c*v"},
            (0, 20), {"d": 0, "b": 14, "c": 2}, [(0, 0.2), (8, 20)], [0, 0]),
]


@dataclass
class Point:
    names: tuple[str, ...]
    parameters: list[float]
    state: list[float]
    period: int = 1

    def distance(self, other: "Point") -> float:
        """Infinite between kinds. Parameters alone count for cycles, which may differ in phase,
        and in the plane, where the state at a cusp is ill-conditioned."""
        if not set(self.names) & set(other.names):
            return math.inf
        pairs = list(zip(self.parameters, other.parameters))
        if self.period == other.period == len(self.parameters) == 1:
            pairs += zip(self.state, other.state)
        return max(abs(a - b) for a, b in pairs)


def ode_text(problem: Problem) -> str:
    left = "{}(t+1)" if problem.is_map else "{}'"
    lines = [f"par {name}={value!r}" for name, value in problem.parameters.items()]
    for name, right in problem.equations.items():
        lines += [f"{left.format(name)} = {right}",
                  f"#: box {name}={problem.box[0]}:{problem.box[1]}"]
    return "\n".join(lines) + "\n"


def fortran_text(problem: Problem) -> str:
    places = {name: f"U({i + 1})" for i, name in enumerate(problem.equations)}
    places |= {name: f"PAR({i + 1})" for i, name in enumerate(problem.parameters)}

    def translated(formula: str) -> str:
        return re.sub(r"[A-Za-z]\w*", lambda word: places.get(word[0], word[0]), formula)

    lines = ["SUBROUTINE FUNC(NDIM, U, ICP, PAR, IJAC, F, DFDU, DFDP)",
             "DOUBLE PRECISION U(*), PAR(*), F(*), DFDU(*), DFDP(*)"]
    lines += [f"F({i + 1}) = {translated(right).replace('^', '**')}"
              for i, right in enumerate(problem.equations.values())]
    lines += ["END", "SUBROUTINE STPNT(NDIM, U, PAR, T)", "DOUBLE PRECISION U(*), PAR(*), T"]
    values = problem.parameters | dict(zip(problem.equations, problem.start))
    lines += [f"{places[name]} = {value:.17e}".replace("e", "d") for name, value in values.items()]
    lines += ["END"] + [f"SUBROUTINE {name}\nEND" for name in ("BCND", "ICND", "FOPT", "PVLS")]
    return "\n".join(lines) + "\n"


def run_auto_once(problem: Problem, folder: Path, **changes: object) -> list[list[float]]:
    """The rows of AUTO's diagram that are special points."""
    constants: dict[str, object] = {
        "NDIM": len(problem.equations), "IPS": -1 if problem.is_map else 1, "IRS": 0, "ILP": 1,
        "ICP": [1], "ISP": 2, "ISW": 1, "NMX": 1000, "NPR": 1000, "MXBF": 10, "IID": 0, "JAC": 0,
        "ITMX": 20, "ITNW": 8, "NWTN": 8, "EPSL": 1e-9, "EPSU": 1e-9, "EPSS": 1e-8,
        "DS": 0.005, "DSMIN": 1e-6, "DSMAX": 0.05, "IADS": 1,
        "RL0": problem.ranges[0][0], "RL1": problem.ranges[0][1], **problem.tuning, **changes}
    text = "".join(f"{key}={value}\n" for key, value in constants.items())
    (folder / "fort.2").write_text(text)
    subprocess.run(["./auto.exe"], cwd=folder, check=True, capture_output=True)
    rows = [line.split() for line in (folder / "fort.7").read_text().splitlines()]
    return [list(map(float, row)) for row in rows if row[2:] and "0" not in (row[0], row[2])]


def run_auto(problem: Problem, folder: Path) -> list[Point]:
    (folder / "auto.f90").write_text(fortran_text(problem))
    objects = sorted(str(path) for path in AUTO_LIBRARY.glob("*.o"))
    subprocess.run(["gfortran", "-O", "-fopenmp", "auto.f90", *objects, "-o", "auto.exe"],
                   cwd=folder, check=True)
    size = len(problem.equations)

    def points_of(rows: list[list[float]], period: int = 1) -> list[Point]:
        # A row is: branch, point, type, label, first parameter, norm, state, other parameters.
        codes = [int(row[2]) if row[2] in NAMES else int(math.fmod(row[2], 10)) for row in rows]
        return [Point(NAMES[code], [row[4], *row[6 + size:]][:len(problem.ranges)],
                      row[6:6 + size], period)
                for row, code in zip(rows, codes) if code in NAMES]

    def restart(rows: list[list[float]], code: int, **changes: object) -> list[list[float]]:
        label = next(int(row[3]) for row in rows if row[2] % 10 == code)
        return run_auto_once(problem, folder, IRS=label, **changes)

    rows = run_auto_once(problem, folder)
    if len(problem.ranges) == 2:
        shutil.copy(folder / "fort.8", folder / "fort.3")
        found = [point for step in (0.005, -0.005)
                 for point in points_of(restart(rows, FOLD, ISW=2, ICP=[1, 2], DS=step))]
        return [point for point in found if point.names[0] in ("cusp", "bogdanov-takens")]
    found = points_of(rows)
    if problem.parameters[next(iter(problem.parameters))] > problem.ranges[0][0]:
        shutil.copy(folder / "fort.8", folder / "forward.8")
        found += points_of(run_auto_once(problem, folder, DS=-0.005))
        shutil.copy(folder / "forward.8", folder / "fort.8")
    for doubling in range(1, problem.doublings + 1):
        shutil.copy(folder / "fort.8", folder / "fort.3")
        rows = restart(rows, FLIP, ISW=-1, MXBF=0)
        found += points_of(rows, 2**doubling)
    return found


def run_bifsweep(program: str, problem: Problem, folder: Path) -> None:
    (folder / "model.ode").write_text(ode_text(problem))
    (folder / "out.h5").unlink(missing_ok=True)
    words = [program, "continue", "--model", "model.ode", "-o", "out.h5", "--quiet",
             "--scheme", "map" if problem.is_map else "ode",
             "--max-period", str(2**problem.doublings)]
    for name, (low, high) in zip(problem.parameters, problem.ranges):
        words += ["--vary", f"{name}={low}:{high}"]
    subprocess.run(words, cwd=folder, check=True, stdout=subprocess.DEVNULL)


def read_points(path: Path) -> list[Point]:
    with h5py.File(path) as file:
        return [Point((name,), list(parameters), list(state), int(period))
                for name, parameters, state, period in zip(
                    file["bifurcation_type"].asstr()[:], file["bifurcation_parameter"][:],
                    file["bifurcation_state"][:], file["bifurcation_period"][:])]


def timed(work: Callable[[], object]) -> str:
    """The medians of wall-clock time and of the CPU time of all processes started."""
    def clocks() -> tuple[float, float]:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.perf_counter(), usage.ru_utime + usage.ru_stime

    spans = []
    for _ in range(REPEATS):
        before = clocks()
        work()
        spans.append([end - begin for begin, end in zip(before, clocks())])
    return "{:.2f} ({:.2f})".format(*map(statistics.median, zip(*spans)))


def compare(program: str, problem: Problem, folder: Path) -> bool:
    theirs: list[Point] = []
    for point in run_auto(problem, folder):
        in_range = all(low <= value <= high
                       for value, (low, high) in zip(point.parameters, problem.ranges))
        if in_range and all(point.distance(seen) > 1e-4 for seen in theirs):
            theirs.append(point)
    run_bifsweep(program, problem, folder)
    ours = read_points(folder / "out.h5")
    gaps = [min((point.distance(mine) for mine in ours), default=math.inf) for point in theirs]
    for point, gap in zip(theirs, gaps):
        if gap > TOLERANCE:
            print(f"{problem.name}: not matched: {point}", file=sys.stderr)
    matched = sum(gap <= TOLERANCE for gap in gaps)
    print(f"| {problem.name} | {len(problem.equations)} | {len(theirs)} | {matched} | {len(ours)} "
          f"| {max(gaps, default=math.nan):.0e} | {timed(lambda: run_auto(problem, folder))} "
          f"| {timed(lambda: run_bifsweep(program, problem, folder))} |", flush=True)
    return 0 < matched == len(theirs)


def main() -> int:
    built = Path(__file__).resolve().parents[2] / "build" / "bifsweep"
    program = str(Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else built)
    if not AUTO_LIBRARY.is_dir() or not shutil.which("gfortran"):
        sys.exit("auto.py: install the Debian packages auto-07p and gfortran")
    print("| Model | Variables | AUTO's points | Matched | Our points | Largest difference "
          "| AUTO, s | bifsweep, s |\n|---|---|---|---|---|---|---|---|")
    agreed = True
    for problem in PROBLEMS:
        with tempfile.TemporaryDirectory() as folder:
            agreed &= compare(program, problem, Path(folder))
    with tempfile.NamedTemporaryFile(suffix=".auto") as empty:
        start = timed(lambda: subprocess.run(["auto-07p", empty.name], check=True))
    print(f"\nAUTO's front end, which the table leaves out, starts in {start} s.")
    return 0 if agreed else 1


if __name__ == "__main__":
    sys.exit(main())
