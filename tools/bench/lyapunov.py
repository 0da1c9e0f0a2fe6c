#!/usr/bin/python3
"""Times a Lyapunov map of the Henon map against parallel Numba loops over cells.

usage: tools/bench/lyapunov.py [cells along each axis, default 1000]

bifsweep is timed as a whole process; Numba warm, without compiling or writing. Every loop leaves
an orbit as soon as it diverges. Exits 1 unless the programs agree.
"""
import math
import os
import sys
import tempfile
import time

import h5py
import numba
import numpy as np

from measure import THREADS, Array, print_machine, print_table, sweep_seconds

TRANSIENT, AVERAGE, BOUND = 1000, 10000, 1e30
A_RANGE, B_RANGE = (0.0, 1.5), (0.05, 0.35)


def textbook(a: float, b: float) -> tuple[float, float]:
    """Gram-Schmidt and logarithms at every step."""
    x = y = first = second = 0.0
    u0, u1, v0, v1 = 1.0, 0.0, 0.0, 1.0
    for step in range(TRANSIENT + AVERAGE):
        slope = -2 * a * x
        u0, u1, v0, v1 = slope * u0 + u1, b * u0, slope * v0 + v1, b * v0
        x, y = 1 - a * x * x + y, b * x
        if not abs(x) <= BOUND:
            return math.nan, math.nan
        length_u = math.sqrt(u0 * u0 + u1 * u1)
        u0, u1 = u0 / length_u, u1 / length_u
        share = u0 * v0 + u1 * v1
        v0, v1 = v0 - share * u0, v1 - share * u1
        length_v = math.sqrt(v0 * v0 + v1 * v1)
        v0, v1 = v0 / length_v, v1 / length_v
        if step >= TRANSIENT:
            first += math.log(length_u)
            second += math.log(length_v)
    return max(first, second) / AVERAGE, min(first, second) / AVERAGE


def tuned(a: float, b: float) -> tuple[float, float]:
    """For this map alone: one vector, normalised every 50 steps, and the known determinant."""
    x = y = growth = u1 = 0.0
    u0 = 1.0
    for block in range((TRANSIENT + AVERAGE) // 50):
        for _ in range(50):
            u0, u1 = -2 * a * x * u0 + u1, b * u0
            x, y = 1 - a * x * x + y, b * x
        if not abs(x) <= BOUND:
            return math.nan, math.nan
        length = math.sqrt(u0 * u0 + u1 * u1)
        u0, u1 = u0 / length, u1 / length
        if block >= TRANSIENT // 50:
            growth += math.log(length)
    first, second = growth / AVERAGE, math.log(b) - growth / AVERAGE
    return max(first, second), min(first, second)


def with_numba(name: str, size: int) -> tuple[float, Array]:
    spectrum = numba.njit({"textbook": textbook, "tuned": tuned}[name], error_model="numpy")

    def sweep(a: Array, b: Array, out: Array) -> None:
        # Each thread gets all values of a, so that those which diverge at once are shared out.
        for j in numba.prange(len(b)):
            for i in range(len(a)):
                out[i, j, 0], out[i, j, 1] = spectrum(a[i], b[j])

    loop = numba.njit(sweep, parallel=True)
    a, b = np.linspace(*A_RANGE, size), np.linspace(*B_RANGE, size)
    loop(a[:2], b[:2], np.empty((2, 2, 2)))
    exponents = np.empty((size, size, 2))
    begin = time.perf_counter()
    loop(a, b, exponents)
    return time.perf_counter() - begin, exponents


def agrees(ours: Array, theirs: Array) -> bool:
    """In chaos the orbits part by rounding, so there only the statistics can agree."""
    if np.mean(np.isnan(ours) != np.isnan(theirs)) > 0.005:
        return False
    difference = np.abs(ours - theirs).max(axis=-1)
    regular, chaotic = theirs[..., 0] < -0.01, theirs[..., 0] > 0.01
    return bool(np.nanquantile(difference[regular], 0.98) < 1e-9
                and np.nanquantile(difference[chaotic], 0.98) < 0.02)


def main() -> int:
    size = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    numba.set_num_threads(THREADS)
    print_machine()
    seconds = sweep_seconds(
        f"--model henon --vary a={A_RANGE[0]}:{A_RANGE[1]}:{size} "
        f"--vary b={B_RANGE[0]}:{B_RANGE[1]}:{size} --compute lyapunov "
        f"--transient {TRANSIENT} --average {AVERAGE}")
    with h5py.File("out.h5") as file:
        ours: Array = file["lyapunov"][0]
    rows = [[f"Henon, {size} x {size} spectra", "Time", "Against bifsweep", "Agrees"],
            ["bifsweep", f"{seconds:.2f} s", "", ""]]
    for name in ("textbook", "tuned"):
        their_seconds, theirs = with_numba(name, size)
        rows.append([f"Numba, {name}", f"{their_seconds:.2f} s", f"{their_seconds / seconds:.1f}x",
                     "yes" if agrees(ours, theirs) else "NO"])
    print_table(rows)
    return int(any(row[-1] == "NO" for row in rows))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        sys.exit(main())
