"""What the benchmarks share: running the program, timing, and printing tables."""
import os
import platform
import subprocess
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import h5py
import numpy as np
import numpy.typing as npt

Array = npt.NDArray[np.float64]
BUILD = Path(__file__).resolve().parents[2] / "build"
THREADS = len(os.sched_getaffinity(0))


def best_seconds(action: Callable[[], object], repeats: int) -> float:
    """The least wall time of several runs: other work on the machine only ever adds to it."""
    times = []
    for _ in range(repeats):
        begin = time.perf_counter()
        action()
        times.append(time.perf_counter() - begin)
    return min(times)


def bifsweep(*words: object) -> None:
    subprocess.run([BUILD / "bifsweep", *map(str, words)], check=True)


def sweep_seconds(options: str, repeats: int = 3) -> float:
    """The time of `bifsweep run OPTIONS -o out.h5` as a whole process."""
    def once() -> float:
        Path("out.h5").unlink(missing_ok=True)
        return best_seconds(lambda: bifsweep("run", *options.split(), "--quiet", "-o", "out.h5"), 1)
    return min(once() for _ in range(repeats))


def first_variable() -> Array:
    """The first sample of the first variable in each cell of out.h5."""
    with h5py.File("out.h5") as file:
        values: Array = file["orbit"][0, ..., 0, 0].ravel()
    return values


def cpu_flags() -> list[str]:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    return next(line for line in lines if line.startswith("flags")).split()


def print_machine() -> None:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    name = next((line for line in lines if line.startswith("model name")), platform.machine())
    vectors = "AVX-512" if "avx512dq" in cpu_flags() else "AVX2"
    print(f"{name.split(':')[-1].strip()}, {THREADS} threads, {vectors}\n")


def print_table(rows: Sequence[Sequence[str]]) -> None:
    """As Markdown, with the first row as its heading."""
    for row in [rows[0], ["---"] * len(rows[0]), *rows[1:]]:
        print("| " + " | ".join(row) + " |")
    print(flush=True)
