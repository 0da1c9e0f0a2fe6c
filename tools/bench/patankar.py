#!/usr/bin/python3
"""Times NPZD under mprk22 against a parallel Numba loop that solves the same systems in line.

usage: tools/bench/patankar.py [cells along each axis, default 256]

bifsweep is timed as a whole process, and takes every step; Numba warm, without compiling or
writing. Exits 1 unless the programs agree.
"""
import math
import os
import sys
import tempfile

import numba
import numpy as np

from measure import (THREADS, Array, best_seconds, first_variable, print_machine, print_table,
                     sweep_seconds)

STEPS, DT = 10000, 0.05
VM_RANGE, RM_RANGE = (1.0, 3.0), (0.5, 2.0)
KS, LAM, G, M, MZ, RE = 1.0, 1.0, 0.3, 0.1, 0.2, 0.1
START = (0.6, 0.3, 0.1, 0.0)
TINY = 1e-290

Quadruple = tuple[float, float, float, float]
Flows = tuple[float, float, float, float, float]


def flows_at(y: Quadruple, vm: float, rm: float) -> Flows:
    """N to P, P to Z, P to D, Z to D and D to N."""
    n, p, z, d = y
    grazing = rm * (1 - math.exp(-LAM * p)) * z
    return vm * n / (KS + n) * p, (1 - G) * grazing, G * grazing + M * p, MZ * z, RE * d


def solved(y: Quadruple, flows: Flows, w: Quadruple) -> Quadruple:
    """One stage, by elimination that skips the entries that are 0."""
    per_p = DT / (w[1] + TINY)
    n_p, p_z, p_d = DT * flows[0] / (w[0] + TINY), flows[1] * per_p, flows[2] * per_p
    z_d, d_n = DT * flows[3] / (w[2] + TINY), DT * flows[4] / (w[3] + TINY)
    # Each of N, P and Z is a constant plus a multiple of the new D.
    stays_n, stays_p, stays_z = 1 / (1 + n_p), 1 / (1 + p_z + p_d), 1 / (1 + z_d)
    n0, n1 = y[0] * stays_n, d_n * stays_n
    p0, p1 = (y[1] + n_p * n0) * stays_p, n_p * n1 * stays_p
    z0, z1 = (y[2] + p_z * p0) * stays_z, p_z * p1 * stays_z
    d = (y[3] + p_d * p0 + z_d * z0) / (1 + d_n - p_d * p1 - z_d * z1)
    return n0 + n1 * d, p0 + p1 * d, z0 + z1 * d, d


def with_numba(size: int) -> tuple[float, Array]:
    flows = numba.njit(flows_at, inline="always", error_model="numpy")
    solve = numba.njit(solved, inline="always", error_model="numpy")

    def sweep(vm: Array, rm: Array, out: Array) -> None:
        for i in numba.prange(len(vm)):
            for j in range(len(rm)):
                y = START
                for _ in range(STEPS):
                    a = flows(y, vm[i], rm[j])
                    stage = solve(y, a, y)
                    b = flows(stage, vm[i], rm[j])
                    y = solve(y, ((a[0] + b[0]) / 2, (a[1] + b[1]) / 2, (a[2] + b[2]) / 2,
                                  (a[3] + b[3]) / 2, (a[4] + b[4]) / 2), stage)
                out[i, j] = y[0]

    loop = numba.njit(sweep, parallel=True, error_model="numpy")
    vm, rm = np.linspace(*VM_RANGE, size), np.linspace(*RM_RANGE, size)
    loop(vm[:2], rm[:2], np.empty((2, 2)))
    nutrient = np.empty((size, size))
    return best_seconds(lambda: loop(vm, rm, nutrient), 1), nutrient.ravel()


def main() -> int:
    size = int(sys.argv[1]) if len(sys.argv) > 1 else 256
    numba.set_num_threads(THREADS)
    print_machine()
    seconds = sweep_seconds(
        f"--model npzd --scheme mprk22 --vary vm={VM_RANGE[0]}:{VM_RANGE[1]}:{size} "
        f"--vary Rm={RM_RANGE[0]}:{RM_RANGE[1]}:{size} --set dt={DT} --compute orbit "
        f"--transient {STEPS} --keep 1 --every-step")
    their_seconds, theirs = with_numba(size)
    agrees = bool(np.allclose(first_variable(), theirs, rtol=1e-7, atol=0))
    print_table([[f"NPZD, mprk22, {size} x {size} cells", "Time", "Against bifsweep", "Agrees"],
                 ["bifsweep", f"{seconds:.2f} s", "", ""],
                 ["Numba", f"{their_seconds:.2f} s", f"{their_seconds / seconds:.1f}x",
                  "yes" if agrees else "NO"]])
    return int(not agrees)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        sys.exit(main())
