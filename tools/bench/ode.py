#!/usr/bin/python3
"""Times the ode scheme against Boost.odeint, a hand-vectorised Taylor loop and SUNDIALS CVODE.

usage: tools/bench/ode.py [PROBLEM...]

Every program is timed as a whole process on all cores. bifsweep runs at its default tolerance, and
a peer at the loosest that is as accurate. On the stiff problems both take the loosest that gives
1e-8. Errors are the median over 16 cells against odeint in long double, or are those of one cell
against a published solution.
"""
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import h5py
import numpy as np

from measure import BUILD, Array, best_seconds, print_machine, print_table, sweep_seconds

TOLERANCES = [10 ** (-k / 2) for k in range(8, 31)]
CHECKED_CELLS = 16
STIFF_ACCURACY = 1e-8  # CVODE does not reach the accuracy of the default tolerance.
LORENZ = "par p=28\nx'=10*(y-x)\ny'=x*(p-z)-y\nz'=x*y-8/3*z\ninit x=1,y=1,z=1\n"
NEURON = """par p=0
v'=p-120*m^3*h*(v-50)-36*n^4*(v+77)-0.3*(v+54.4)
m'=0.1*(v+40)/(1-exp(-(v+40)/10))*(1-m)-4*exp(-(v+65)/18)*m
h'=0.07*exp(-(v+65)/20)*(1-h)-h/(1+exp(-(v+35)/10))
n'=0.01*(v+55)/(1-exp(-(v+55)/10))*(1-n)-0.125*exp(-(v+65)/80)*n
init v=-65,m=0.05,h=0.6,n=0.32
"""
ROBERTSON = "par p=1\na'=1e4*b*c-0.04*p*a\nb'=0.04*p*a-1e4*b*c-3e7*b^2\nc'=3e7*b^2\ninit a=1\n"
OREGONATOR = """par p=1
a'=77.27*(b+a*(1-8.375e-6*a-b))
b'=(p*c-(1+a)*b)/77.27
c'=0.161*(a-c)
init a=1,b=2,c=3
"""


@dataclass(frozen=True)
class Problem:
    name: str
    model: str
    peers: tuple[str, ...]
    low: float
    high: float
    cells: int
    time: float
    checked_time: float  # Chaos leaves no digits to compare at the end.
    published: tuple[float, ...] = ()  # At `low`, from the Bari test set for IVP solvers.


PROBLEMS = [
    Problem("lorenz", LORENZ, ("odeint", "taylor"), 20, 30, 4096, 100, 15),
    Problem("lorenz", LORENZ, ("odeint", "taylor"), 20, 30, 4096, 1000, 15),
    Problem("neuron", NEURON, ("odeint",), 0, 100, 4096, 500, 100),
    Problem("spectrum", LORENZ, ("odeint",), 20, 30, 1024, 1000, 15),
    Problem("robertson", ROBERTSON, ("cvode",), 1, 2, 1000, 1e11, 1e11,
            (2.083340149701255e-8, 8.333360770334713e-14, 0.9999999791665050)),
    Problem("oregonator", OREGONATOR, ("cvode",), 1, 1.2, 1000, 360, 360,
            (1.000814870318523, 1228.178521549917, 132.0554942846706)),
]
Solver = Callable[[float, float, int], tuple[float, Array]]


def ours(problem: Problem, tolerance: float, time: float, cells: int) -> tuple[float, Array]:
    Path("m.ode").write_text(problem.model)
    is_spectrum = problem.name == "spectrum"
    job = (f"--compute lyapunov --transient 0 --average-time {time}" if is_spectrum
           else f"--compute orbit --keep 1 --transient-time {time}")
    seconds = sweep_seconds(f"--model m.ode --scheme ode:tol={tolerance} --set dt=1 {job} "
                            f"--vary p={problem.low}:{problem.high}:{cells}",
                            1 if cells == CHECKED_CELLS else 3)
    with h5py.File("out.h5") as file:
        return seconds, file["lyapunov"][0] if is_spectrum else file["orbit"][0, :, 0, :3]


def peer(method: str, problem: Problem, tolerance: float, time: float,
         cells: int) -> tuple[float, Array]:
    words = [BUILD / "tools/bench_ode_peers", method, problem.name, tolerance, time, problem.low,
             problem.high, cells, "peer.bin"]
    seconds = best_seconds(lambda: subprocess.run(list(map(str, words)), check=True),
                           1 if cells == CHECKED_CELLS else 3)
    return seconds, np.fromfile("peer.bin").reshape(cells, 3)


def compare(problem: Problem, method: str) -> list[str]:
    exact = (np.array([problem.published]) if problem.published
             else peer("reference", problem, 1e-18, problem.checked_time, CHECKED_CELLS)[1])

    def error(solver: Solver, tolerance: float) -> float:
        found = solver(tolerance, problem.checked_time, CHECKED_CELLS)[1][:len(exact)]
        return float(np.median(np.abs(found / exact - 1).max(axis=1)))

    we, they = partial(ours, problem), partial(peer, method, problem)
    our_tolerance = 1e-12
    aim = STIFF_ACCURACY if problem.published else error(we, our_tolerance)
    if problem.published:
        our_tolerance = next(each for each in TOLERANCES if error(we, each) <= aim)
    their_tolerance = next((each for each in TOLERANCES if error(they, each) <= aim),
                           TOLERANCES[-1])
    our_seconds = we(our_tolerance, problem.time, problem.cells)[0]
    their_seconds = they(their_tolerance, problem.time, problem.cells)[0]
    return [f"{problem.name}, {problem.cells} cells to t = {problem.time:g}", method, f"{aim:.0e}",
            f"{our_seconds:.2f} s at {our_tolerance:.0e}",
            f"{their_seconds:.2f} s at {their_tolerance:.0e}",
            f"{their_seconds / our_seconds:.1f}x"]


if __name__ == "__main__":
    print_machine()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        print_table([["Problem", "Peer", "Error", "bifsweep", "Peer's time", "Ratio"],
                     *(compare(problem, method) for problem in PROBLEMS for method in problem.peers
                       if problem.name in sys.argv[1:] or len(sys.argv) == 1)])
