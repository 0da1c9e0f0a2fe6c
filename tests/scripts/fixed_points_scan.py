#!/usr/bin/python3
"""Counts the fixed points of Runge-Kutta maps that a dense scan finds and the search does not.

usage: fixed_points_scan.py BIFSWEEP
"""
import subprocess
import sys
import tempfile

import numpy as np
import xarray

# The rate at the catalogue's defaults, the box and the largest step.
MODELS = {
    "logistic": (lambda x: 0.5 * x * (1 - x / 6), (0, 20), 40),
    "cubic": (lambda x: -3 * x + x * x * x, (-5, 5), 4),
    "budworm": (lambda x: 0.601 * x * (1 - x / 6) - x * x / (1 + x * x), (0, 20), 100),
    "allee_logistic": (lambda x: x * (1 - x / 6) - 2.4 * x / (2 + x), (0, 20), 30),
}


def heun(f, x, dt):
    return f(x) + f(x + dt * f(x))


def rk4(f, x, dt):
    k1 = f(x)
    k2 = f(x + dt / 2 * k1)
    k3 = f(x + dt / 2 * k2)
    return k1 + 2 * k2 + 2 * k3 + f(x + dt * k3)


def scanned_roots(g, box):
    """Sign changes across which the function stays small, unlike at a pole."""
    x = np.linspace(box[0] + 1e-7, box[1], 200_001)
    signs = np.sign(g(x))
    changes = np.nonzero(signs[:-1] * signs[1:] < 0)[0]
    low, high = x[changes], x[changes + 1]
    for _ in range(45):
        middle = (low + high) / 2
        is_left = np.sign(g(middle)) == signs[changes]
        low, high = np.where(is_left, middle, low), np.where(is_left, high, middle)
    return low[np.abs(g(low)) < 1e-3]


def compare(program, model, scheme, path):
    rate, box, largest_step = MODELS[model]
    subprocess.run([program, "run", "--model", model, "--scheme", scheme.__name__, "--vary",
                    f"dt=0.1:{largest_step}:100", "--compute", "fixed-points", "--quiet",
                    "--force", "-o", path], check=True)
    with xarray.open_dataset(path) as result:
        cells = zip(result.dt.values, result.fixed_point.values[0, :, :, 0],
                    result.fixed_point_search.values[0])
        total = missed = flagged = 0
        for dt, found, outcome in cells:
            roots = scanned_roots(lambda x: scheme(rate, x, dt), box)
            total += len(roots)
            flagged += outcome != 0
            if outcome == 0:
                missed += sum(np.nanmin(np.abs(found - root)) > 1e-7 for root in roots)
    print(f"{model} {scheme.__name__}: missed {missed} of {total}; {flagged} cells flagged")
    return missed


def main():
    np.seterr(all="ignore")
    with tempfile.TemporaryDirectory() as folder:
        missed = sum(compare(sys.argv[1], model, scheme, f"{folder}/scan.h5")
                     for model in MODELS for scheme in (heun, rk4))
    print(f"missed in all: {missed}")


if __name__ == "__main__":
    main()
