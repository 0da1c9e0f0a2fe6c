#!/usr/bin/python3
"""Check `bifsweep continue` on seeded random models against NumPy and against `bifsweep run`.

usage: continuation_survey.py path/to/bifsweep [COUNT [FIRST_SEED]]

For each model: every node solves the equations; the number of unstable modes changes only at a
reported point; every reported point has a critical mode; and at other parameter values than the
search used, the branches pass through as many fixed points as `run` finds.
"""

import random
import subprocess
import sys
import tempfile

import h5py
import numpy as np

RANGE = (0.05, 3.0)


def random_model(seed):
    """Rates or next states in p and x0, x1, ..., the box of each variable, and whether a map."""
    rng = random.Random(seed)
    names = [f"x{i}" for i in range(rng.randint(1, 4))]

    def number(low, high):
        return f"({rng.uniform(low, high):.3f}{'*p' if rng.random() < 0.25 else ''})"

    def holling(x):
        return rng.choice([x, f"{x}/(0.3 + {x})", f"{x}**2/(0.2 + {x}**2)"])

    def growth(x):
        others = "".join(f" + {number(-2, 1.5)}*{holling(y)}" for y in names)
        return f"{number(0, 1)} + {rng.uniform(-1, 1):.3f}*p - {number(0.2, 1)}*{x}{others}"

    def cubic(x):
        terms = "".join(f" + {number(-2, 2)}*{y} + {number(-1, 1)}*{y}*{rng.choice(names)}"
                        for y in names)
        return f"{number(-0.5, 0.5)} + 0.3*p - {x}**3{terms}"

    kind = seed % 3
    if kind == 0:
        return [f"{x}*({growth(x)})" for x in names], (0, 30), False
    if kind == 1:
        return [cubic(x) for x in names], (-4, 4), False
    return [f"{x}*exp({growth(x)})" for x in names], (0, 30), True


class Oracle:
    def __init__(self, formulas, is_map):
        self.code = compile("[" + ", ".join(formulas) + "]", "model", "eval")
        self.is_map = is_map

    def value(self, p, x):
        return np.array(eval(self.code, {"p": p, "exp": np.exp} | {
            f"x{i}": entry for i, entry in enumerate(x)}))

    def residual(self, p, x):
        return np.abs(self.value(p, x) - (x if self.is_map else 0)).max()

    def growths(self, p, x):
        slopes = [self.value(p, x + 1e-30j * axis).imag * 1e30 for axis in np.eye(len(x))]
        eigenvalues = np.linalg.eigvals(slopes)
        return np.abs(eigenvalues) - 1 if self.is_map else eigenvalues.real


def faults_of(program, seed, folder):
    formulas, box, is_map = random_model(seed)
    left = "x{}(t+1)" if is_map else "x{}'"
    with open(f"{folder}/m.ode", "w") as model:
        model.write("par p=1\n")
        for i, formula in enumerate(formulas):
            model.write(f"{left.format(i)} = {formula.replace('**', '^')}\n")
            model.write(f"#: box x{i}={box[0]}:{box[1]}\n")
    common = ["--model", "m.ode", "--force", "--quiet", "--scheme", "map" if is_map else "ode"]
    for words in (["continue", "--vary", "p={}:{}".format(*RANGE), "-o", "c.h5"],
                  ["run", "--vary", "p=0.052:2.993:41", "--compute", "fixed-points", "-o", "r.h5"]):
        subprocess.run([program, *words, *common], cwd=folder, check=True, capture_output=True)

    oracle = Oracle(formulas, is_map)
    with h5py.File(f"{folder}/c.h5") as diagram, h5py.File(f"{folder}/r.h5") as sweep:
        ids, p, x = (diagram["branch_" + name][:] for name in ("id", "parameter", "state"))
        p = p[:, 0]
        points = list(zip(diagram["bifurcation_parameter"][:, 0], diagram["bifurcation_state"][:]))
        found = sweep["fixed_point"][0] if is_map else sweep["equilibrium"][:]
        counts = zip(sweep["p"][:], np.isfinite(found[..., 0]).sum(axis=1))
        warnings = diagram.attrs["warnings"]
    faults = [f"warned: {warnings}"] if isinstance(warnings, (str, bytes)) and warnings else []

    growths = [oracle.growths(*node) for node in zip(p, x)]
    is_point = [any(abs(p[k] - at) + np.abs(x[k] - state).max() < 1e-6 for at, state in points)
                for k in range(len(p))]
    joined = ids[1:] == ids[:-1]
    faults += [f"off the branch at p = {at}" for at, state in zip(p, x)
               if oracle.residual(at, state) > 1e-8]
    faults += [f"missed a point at p = {p[k]}" for k in np.flatnonzero(joined)
               if not is_point[k] and not is_point[k + 1]
               and (growths[k] > 0).sum() != (growths[k + 1] > 0).sum()]
    faults += [f"false point at p = {at}" for at, state in points
               if np.abs(oracle.growths(at, state)).min() > 1e-8]
    for at, count in counts:
        crossings = (joined & ((p[1:] > at) != (p[:-1] > at))).sum()
        if crossings != count:
            faults.append(f"{crossings} branches but {count} fixed points at p = {at}")
    return faults, len(points)


def main():
    count = int(sys.argv[2]) if len(sys.argv) > 2 else 300
    first = int(sys.argv[3]) if len(sys.argv) > 3 else 0
    failed = total = 0
    for seed in range(first, first + count):
        with tempfile.TemporaryDirectory() as folder:
            faults, points = faults_of(sys.argv[1], seed, folder)
        total += points
        failed += bool(faults)
        for fault in faults[:3]:
            print(f"seed {seed}: {fault}", flush=True)
    print(f"{count} models, {total} points, {failed} models with faults")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
