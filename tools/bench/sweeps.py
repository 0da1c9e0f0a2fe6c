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
from functools import partial
from pathlib import Path

import numba
import numpy as np

from measure import (BUILD, THREADS, Array, best_seconds, cpu_flags, first_variable, print_machine,
                     print_table, sweep_seconds)
from workloads import SIDE, WORKLOADS, Workload

Timed = tuple[float, Array]
Loop = Callable[[Array, int], Array]


def compiled_peer(peer: str, work: Workload, cells: Array) -> Timed:
    cells.tofile("cells")
    command = [str(BUILD / "tools/bench_peers"), peer, work.name, str(THREADS), str(work.steps),
               "cells", "result"]
    return min(float(subprocess.check_output(command)) for _ in range(3)), np.fromfile("result")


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


def timed(compute: Callable[[], Array], repeats: int) -> Timed:
    results: list[Array] = []
    return best_seconds(lambda: results.append(compute()), repeats), results[-1]


def with_numba(tuned: bool, work: Workload, cells: Array) -> Timed:
    loop = numba_loop(work, tuned)
    loop(cells, 1)  # Compiling is not timed.
    return timed(lambda: loop(cells, work.steps), 2)


def numpy_part(work: Workload, cells: Array) -> Array:
    p, q = cells[:, 0].copy(), cells[:, 1].copy()
    x, y, z = (np.full(len(cells), float(value)) for value in work.start)
    for _ in range(work.steps):
        x, y, z = work.step(p, q, x, y, z)
    return x


def with_numpy(work: Workload, cells: Array) -> Timed:
    with ProcessPoolExecutor(THREADS) as pool:
        parts = np.array_split(cells, THREADS)
        return timed(lambda: np.concatenate(list(pool.map(partial(numpy_part, work), parts))), 1)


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
        return timed(lambda: np.array(list(pool.map(partial(xppaut_cell, work), cells))), 1)


# name: (how it is run, how many cells it computes)
PEERS: dict[str, tuple[Callable[[Workload, Array], Timed], int]] = {
    "hand-vectorised C++": (partial(compiled_peer, "limit"), SIDE * SIDE),
    "Numba, tuned": (partial(with_numba, True), 8192 * THREADS),
    "Numba, plain": (partial(with_numba, False), 2048 * THREADS),
    "Boost.odeint on TBB": (partial(compiled_peer, "odeint"), 2048 * THREADS),
    "NumPy": (with_numpy, 4096 * THREADS),
    "XPPAUT": (with_xppaut, 32 * THREADS),
}


def measure(work: Workload) -> dict[str, str]:
    Path(f"{work.name}.ode").write_text(work.model)
    options = work.options() + " --every-step"
    ours = sweep_seconds(options)
    answer, cells = first_variable(), work.cells()
    column = {"bifsweep, ns per cell-step": f"{ours / len(cells) / work.steps * 1e9:.3f}"}
    for name, (peer, count) in PEERS.items():
        if "odeint" in name and work.scheme not in ("euler", "rk4"):
            column[name] = "no such method"
            continue
        chosen = np.linspace(0, len(cells) - 1, min(count, len(cells))).astype(int)
        seconds, values = peer(work, cells[chosen])
        regular = cells[chosen, 0] < work.regular_below
        if not np.allclose(values[regular], answer[chosen][regular], rtol=1e-6, atol=1e-9):
            sys.exit(f"{name} disagrees with bifsweep on {work.name}")
        column[name] = f"{seconds * len(cells) / len(chosen) / ours:.3g}x"
    column["bifsweep, one thread"] = f"{sweep_seconds(options + ' --threads 1', 2) / ours:.3g}x"
    if "avx512dq" in cpu_flags():
        column["bifsweep, AVX2"] = f"{sweep_seconds(options + ' --isa avx2') / ours:.3g}x"
    return column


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
