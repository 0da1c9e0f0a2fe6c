#!/usr/bin/python3
"""Times early exit, subnormal numbers, small jobs, output, memory and compiling."""
import os
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from measure import (BUILD, best_seconds, bifsweep, first_variable, print_machine, print_table,
                     sweep_seconds)
from workloads import WORKLOADS

Rows = Iterator[tuple[str, str]]
ORBIT_ONLY = " --compute orbit --keep 1"


def early_exit() -> Rows:
    Path("budworm.ode").write_text(WORKLOADS[0].model)
    chaos = "--model logistic_map --vary r=3.999:4:512 --vary x=0.1:0.9:512 --transient 100000"
    for name, options in [("budworm", WORKLOADS[0].options()), ("all chaotic", chaos + ORBIT_ONLY)]:
        every_step = sweep_seconds(options + " --every-step")
        expected = first_variable()
        skipping = sweep_seconds(options)
        assert np.array_equal(first_variable(), expected, equal_nan=True)
        yield f"Early exit, {name}: time against `--every-step`", f"{skipping / every_step:.3f}x"


def subnormals() -> Rows:
    options = ("--model harvest --scheme euler --vary dt=0.05:0.06:512 --vary x=1:2:512 "
               "--transient 30000 --every-step" + ORBIT_ONLY)
    ratio = sweep_seconds(options + " --set r=1") / sweep_seconds(options + " --set r=3")
    yield "A population that dies out, against one that lives", f"{ratio:.2f}x"


def small_job() -> Rows:
    seconds = sweep_seconds(
        "--model budworm --scheme euler,heun,neds --vary r=0.3:4:2000 --set dt=1", 5)
    yield "The README's sweep", f"{seconds:.2f} s"
    yield "Its plot", f"{best_seconds(lambda: bifsweep('plot', 'out.h5', '-o', 'a.png'), 3):.2f} s"


def plain_write_seconds(size: int) -> float:
    block = os.urandom(1 << 20)
    with tempfile.TemporaryFile(dir=".", buffering=0) as file:
        return best_seconds(lambda: [file.write(block) for _ in range(size >> 20)], 1)


def output() -> Rows:
    options = ("--model budworm --scheme euler --vary r=0.7:1:1024 --vary dt=0.05:0.15:1024 "
               "--compute orbit --keep 256")
    for name, extra in [("`--keep 256`", ""), ("The same with `--transient 0`", " --transient 0")]:
        ours, plain = [], []
        # In turns, so that a slow spell hits both; twice each, as memory just freed is the fastest.
        for _ in range(4):
            ours.append(sweep_seconds(options + extra, 2))
            size = Path("out.h5").stat().st_size
            Path("out.h5").unlink()
            plain += [plain_write_seconds(size) for _ in range(2)]
        yield (f"{name}, {size / 1e9:.1f} GB: speed against a plain write",
               f"{min(plain) / min(ours):.2f}x ({min(ours):.2f} s)")


def memory() -> Rows:
    for side in (1000, 3163):
        Path("out.h5").unlink(missing_ok=True)
        words = (f"run --model budworm --scheme euler --vary r=0.3:4:{side} "
                 f"--vary dt=0.1:1:{side} --keep 1 --quiet -o out.h5").split()
        usage = subprocess.run(["time", "-f", "%M", str(BUILD / "bifsweep"), *words], check=True,
                               capture_output=True, text=True).stderr
        yield f"Peak memory, {side} x {side} cells with fixed points", f"{int(usage) / 1e3:.0f} MB"


def food_web(size: int) -> str:
    """Every species meets every other, through a saturating response."""
    lines = ["par r=1, h=0.5"]
    for i in range(size):
        links = "".join(f" {'+' if j < i else '-'} {0.01 + (7 * i + j) % 11 / 500:.3f}"
                        f"*x{i}*x{j}/(1 + h*x{min(i, j)})" for j in range(size) if j != i)
        lines += [f"x{i}' = r*x{i}*(1 - x{i}){links}", f"init x{i}=0.5"]
    return "\n".join(lines) + "\n"


def compiling() -> Rows:
    for size in (5, 15, 50):
        Path("web.ode").write_text(food_web(size))
        times = [sweep_seconds(f"--model web.ode --scheme {scheme} --transient 1" + ORBIT_ONLY, 2)
                 for scheme in ("euler", "patankar", "rk4")]
        yield (f"First step of a web of {size} species, {size * size} terms: euler, patankar, rk4",
               ", ".join(f"{seconds:.2f} s" for seconds in times))


def main() -> None:
    print_machine()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        parts = (early_exit, subnormals, small_job, output, memory, compiling)
        print_table([("What", "Measured"), *(row for part in parts for row in part())])


if __name__ == "__main__":
    main()
