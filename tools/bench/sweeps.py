#!/usr/bin/python3
"""Times four 512 x 512 sweeps in bifsweep and in what one would use instead.

Usage: sweeps.py [WORKLOAD...]. The slow peers compute a sample of the cells, for all of the steps,
and their times are scaled up. Every peer's answer is compared with bifsweep's.
"""
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import cache, partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numba
import numpy as np

from measure import (BUILD, THREADS, Array, best_seconds, cpu_flags, first_variable, print_machine,
                     print_table, sweep_seconds)
from workloads import SIDE, WORKLOADS, Workload

ROUNDS = 5
ODEINT_METHODS = ("euler", "rk4")
Timed = tuple[float, Array]
Loop = Callable[[Array, int], Array]


def compiled_peer(peer: str, work: Workload, cells: Array) -> Timed:
    cells.tofile("cells")
    command = [str(BUILD / "tools/bench_peers"), peer, work.name, str(THREADS), str(work.steps),
               "cells", "result"]
    return float(subprocess.check_output(command)), np.fromfile("result")


@cache
def numba_loop(work: Workload, tuned: bool) -> Loop:
    jit = partial(numba.njit, fastmath=tuned, error_model="numpy" if tuned else "python")
    step, (x0, y0, z0) = jit(inline="always")(work.step), map(float, work.start)

    def cell_by_cell(cells: Array, steps: int) -> Array:
        result = np.empty(len(cells))
        for i in numba.prange(len(cells)):
            x, y, z = x0, y0, z0
            for _ in range(steps):
                x, y, z = step(cells[i, 0], cells[i, 1], x, y, z)
            result[i] = x
        return result

    def cells_innermost(cells: Array, steps: int) -> Array:
        result = np.empty(len(cells))
        for block in numba.prange(len(cells) // 256):
            part = cells[256 * block:256 * (block + 1)]
            p, q = part[:, 0].copy(), part[:, 1].copy()
            x, y, z = np.full(256, x0), np.full(256, y0), np.full(256, z0)
            for _ in range(steps):
                for i in range(len(x)):
                    x[i], y[i], z[i] = step(p[i], q[i], x[i], y[i], z[i])
            result[256 * block:256 * (block + 1)] = x
        return result

    loop: Loop = jit(parallel=True)(cells_innermost if tuned else cell_by_cell)
    return loop


def timed(compute: Callable[[], Array]) -> Timed:
    results: list[Array] = []
    return best_seconds(lambda: results.append(compute()), 1), results[-1]


def with_numba(tuned: bool, work: Workload, cells: Array) -> Timed:
    loop = numba_loop(work, tuned)
    loop(cells, 1)  # Compiling is not timed.
    return timed(lambda: loop(cells, work.steps))


def numpy_part(work: Workload, cells: Array) -> Array:
    p, q = cells[:, 0].copy(), cells[:, 1].copy()
    x, y, z = (np.full(len(cells), float(value)) for value in work.start)
    for _ in range(work.steps):
        x, y, z = work.step(p, q, x, y, z)
    return x


def with_numpy(work: Workload, cells: Array) -> Timed:
    with ProcessPoolExecutor(THREADS) as pool:
        parts = np.array_split(cells, THREADS)
        return timed(lambda: np.concatenate(list(pool.map(partial(numpy_part, work), parts))))


def xppaut_cell(work: Workload, cell: Array) -> float:
    p, q = map(float, cell)
    total = work.steps * (1 if "discrete" in work.xppaut else q)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "m.ode").write_text(
            work.xppaut.format(p=p, q=q) + f"@ total={total},nout={work.steps},bound=1e30\ndone\n")
        subprocess.run(["xppaut", "m.ode", "-silent"], cwd=folder, stdin=subprocess.DEVNULL,
                       capture_output=True, check=True)
        return float(np.loadtxt(Path(folder, "output.dat"))[1, 1])


def with_xppaut(work: Workload, cells: Array) -> Timed:
    with ThreadPoolExecutor(THREADS) as pool:
        return timed(lambda: np.array(list(pool.map(partial(xppaut_cell, work), cells))))


class Peer(NamedTuple):
    name: str
    run: Callable[[Workload, Array], Timed]
    cell_count: int
    rounds: int = ROUNDS


PEERS = [
    Peer("hand-vectorised C++", partial(compiled_peer, "limit"), SIDE * SIDE),
    Peer("Numba, tuned", partial(with_numba, True), 8192 * THREADS),
    Peer("Numba, plain", partial(with_numba, False), 2048 * THREADS),
    Peer("Boost.odeint on TBB", partial(compiled_peer, "odeint"), 2048 * THREADS),
    Peer("NumPy", with_numpy, 4096 * THREADS, 1),
    Peer("XPPAUT", with_xppaut, 32 * THREADS, 1),
]
MODES = {"bifsweep, one thread": " --threads 1"}
if "avx512dq" in cpu_flags():
    MODES["bifsweep, AVX2"] = " --isa avx2"


def peer_seconds(peer: Peer, work: Workload, answer: Array) -> float:
    """Scaled up to the whole grid."""
    cells = work.cells()
    chosen = np.linspace(0, len(cells) - 1, min(peer.cell_count, len(cells))).astype(int)
    seconds, values = peer.run(work, cells[chosen])
    regular = cells[chosen, 0] < work.regular_below
    if not np.allclose(values[regular], answer[chosen][regular], rtol=1e-6, atol=1e-9):
        sys.exit(f"{peer.name} disagrees with bifsweep on {work.name}")
    return seconds * len(cells) / len(chosen)


def measure(work: Workload) -> dict[str, str]:
    """The median time of each program. They take turns, so that a slow spell hits them all."""
    Path(f"{work.name}.ode").write_text(work.model)
    options = work.options() + " --every-step"
    ours = []
    others: dict[str, list[float]] = {name: [] for name in [*(p.name for p in PEERS), *MODES]}
    for turn in range(ROUNDS):
        ours.append(sweep_seconds(options, 1))
        answer = first_variable()
        for peer in PEERS:
            if turn < peer.rounds and ("odeint" not in peer.name or work.scheme in ODEINT_METHODS):
                others[peer.name].append(peer_seconds(peer, work, answer))
        for name, mode in MODES.items():
            others[name].append(sweep_seconds(options + mode, 1))
    return {"bifsweep, ns per cell-step": f"{median(ours) / SIDE**2 / work.steps * 1e9:.3f}",
            **{name: f"{median(times) / median(ours):.3g}x" if times else "no such method"
               for name, times in others.items()}}


def main() -> None:
    chosen = [work for work in WORKLOADS if work.name in sys.argv[1:]] or WORKLOADS
    print_machine()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        columns = [measure(work) for work in chosen]
    print_table([["Time, as a multiple of bifsweep's", *(work.name for work in chosen)],
                 *([name, *(column[name] for column in columns)] for name in columns[0])])


if __name__ == "__main__":
    main()
