#!/usr/bin/python3
"""Times fixed points and stability: beside their orbits, a Numba loop, and an older program.

Usage: points.py [PART...], of: grids numba older implicit chains examples. `older` and `implicit`
need the path of another bifsweep in BIFSWEEP_OLDER. Times are CPU seconds of whole processes,
unless a row says otherwise.
"""
import os
import re
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import h5py
import numpy as np

from measure import BUILD, Array, print_machine, print_table

Rows = Iterator[tuple[str, str]]
PROGRAM = str(BUILD / "bifsweep")
EXAMPLES = Path("/usr/share/doc/xppaut/examples/ode")
ROUNDS = 5
SAME_POINT = 1e-6
PATIENCE = 120  # Seconds, after which a command counts as hung.
REFUSED = 2  # The exit status for input that a command cannot take.


def mutualism(side: int) -> str:
    return f"--model mutualism --vary a12=0.4:0.8:{side} --vary dt=0.01:1:{side}"


def cpu_seconds(options: str, program: str = PROGRAM, command: str = "run") -> float:
    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    Path("out.h5").unlink(missing_ok=True)
    before = used()
    subprocess.run([program, command, *options.split(), "--quiet", "-o", "out.h5"], check=True,
                   capture_output=True, timeout=PATIENCE)
    return used() - before


def listed_points() -> tuple[Array, Array]:
    """The points in out.h5 by cell, and their stability."""
    with h5py.File("out.h5") as file:
        points, stability = file["fixed_point"][...], file["stability"][...]
    return points.reshape(-1, *points.shape[-2:]), stability.reshape(-1, points.shape[-2])


def lost(theirs: Array, ours: Array) -> Array:
    """For each of their places, 1 if it has a point that our list for that cell lacks."""
    gap = np.abs(theirs[:, :, None] - ours[:, None]) / (1e-3 + np.abs(theirs[:, :, None]))
    is_listed = (gap < SAME_POINT).all(axis=3).any(axis=2)
    return np.where(is_listed | np.isnan(theirs[:, :, 0]), 0.0, 1.0)


def grids() -> Rows:
    for side, schemes, given, extras in [
            (500, "euler,nsfd:q=10,neds", "euler,nsfd:q=10,neds", [""]),
            (100, "euler,rk4,nsfd", "euler,rk4,nsfd:q=10", ["", " --compute consistency"])]:
        for extra in extras:
            orbits, whole = np.median([
                (cpu_seconds(f"{mutualism(side)} --scheme {given} --compute orbit"),
                 cpu_seconds(f"{mutualism(side)} --scheme {schemes}{extra}"))
                for _ in range(ROUNDS)], axis=0)
            yield (f"`{schemes}{extra}`, {side} x {side}: against its orbits",
                   f"{whole / orbits:.1f}x ({whole:.1f} s)")


def numba() -> Rows:
    from points_peer import SCHEMES, main_job  # Compiling it takes some seconds.

    side = 500
    a12, dt = (axis.ravel() for axis in np.meshgrid(
        np.linspace(0.4, 0.8, side), np.linspace(0.01, 1, side), indexing="ij"))
    main_job(0, a12[:1], dt[:1])
    peer, theirs, ours, alone = [], [], [], []
    for number in range(len(SCHEMES)):  # In turns, so that a slow spell hits both.
        begin = time.process_time()
        theirs.append(main_job(number, a12, dt)[1])
        peer.append(time.process_time() - begin)
        alone.append(cpu_seconds(f"{mutualism(side)} --scheme {SCHEMES[number]}"))
        ours.append(cpu_seconds(f"{mutualism(side)} --scheme {','.join(SCHEMES)}"))
    fewer = lost(np.concatenate(theirs), listed_points()[0]).sum()
    yield (f"`{','.join(SCHEMES)}`, {side} x {side}: speed against Numba",
           f"{sum(peer) / np.median(ours):.1f}x, with {fewer:.0f} points fewer")
    yield ("each of them alone", ", ".join(f"{a / b:.1f}x" for a, b in zip(peer, alone)))


def older() -> Rows:
    program = os.environ.get("BIFSWEEP_OLDER")
    if program is None:
        return
    options = f"{mutualism(40)} --scheme euler,rk4,nsfd"
    before = cpu_seconds(options, program)
    theirs, stability = listed_points()
    for effort in ("quick", "thorough"):
        seconds = cpu_seconds(f"{options} --search {effort}")
        ours = listed_points()[0]
        missing = lost(theirs, ours)
        yield (f"`euler,rk4,nsfd --search {effort}`, 40 x 40: speed against the older program",
               f"{before / seconds:.1f}x; of {(stability >= 0).sum()} points it lacks "
               f"{missing.sum():.0f}, {missing[stability == 1].sum():.0f} of them stable, "
               f"and it has {lost(ours, theirs).sum():.0f} others")


def implicit() -> Rows:
    program = os.environ.get("BIFSWEEP_OLDER")
    if program is None:
        return
    for model, first, steps, count in [("budworm", "r=0.7:1", "0.0005:0.002", 30000),
                                       ("mutualism", "a12=0.55:0.65", "0.001:0.003", 10000),
                                       ("lorenz", "r=25:30", "0.002:0.005", 10000)]:
        options = (f"--model {model} --scheme trapezoid --vary {first}:256 --vary dt={steps}:128 "
                   f"--transient {count} --compute orbit --keep 1 --every-step")
        ratios = [cpu_seconds(options, program) / cpu_seconds(options) for _ in range(ROUNDS)]
        yield (f"Orbits of {model} under `trapezoid`: speed against the older program",
               f"{np.median(ratios):.2f}x")


def chain(size: int) -> str:
    return (f"par D=1, r=1\nu1'=D*(u2-u1)+r*u1*(1-u1)\n"
            f"u[2..{size - 1}]'=D*(u[j-1]-2*u[j]+u[j+1])+r*u[j]*(1-u[j])\n"
            f"u{size}'=D*(u{size - 1}-u{size})+r*u{size}*(1-u{size})\ninit u1=1\n")


def chains() -> Rows:
    for size in (10, 100, 300):
        Path("chain.ode").write_text(chain(size))
        seconds = cpu_seconds("--model chain.ode")
        yield f"One cell of a chain of {size} variables", f"{seconds:.2f} s"


def range_of_example(path: Path) -> str | None:
    """A range of the first parameter, if the model loads and has at most 12 variables."""
    try:
        cpu_seconds(f"--model {path} --scheme ode --compute orbit --transient 0 --keep 1"
                    if "discrete" not in path.read_text(errors="replace") else
                    f"--model {path} --compute orbit --transient 0 --keep 1")
    except subprocess.CalledProcessError:
        return None
    with h5py.File("out.h5") as file:
        job, size = file.attrs["job"], len(file["variable"])
    first = re.search(r"set = (\w+)=(\S+)", job if isinstance(job, str) else job.decode())
    if first is None or size > 12:
        return None
    low, high = sorted((float(first[2]), 1.2 * float(first[2]) or 0.1))
    return f"--model {path} --vary {first[1]}={low}:{high}"


def examples() -> Rows:
    ranges = {path.stem: range_of_example(path) for path in sorted(EXAMPLES.glob("*.ode"))}
    for command, cells, what in [("run", ":20", "`run` of 20 cells"),
                                 ("continue", "", "`continue`")]:
        times = []
        for name, options in ranges.items():
            if options is None:
                continue
            begin = time.perf_counter()
            try:
                cpu = cpu_seconds(options + cells, command=command)
            except subprocess.CalledProcessError as error:
                if command == "run" or error.returncode != REFUSED:
                    raise
                continue  # A forced model has no branches.
            times.append((time.perf_counter() - begin, cpu, name))
        yield (f"{what} on each of {len(times)} examples of XPPAUT: the slowest, in wall time",
               ", ".join(f"{name} {wall:.1f} s ({cpu:.1f} s of CPU)"
                         for wall, cpu, name in sorted(times, reverse=True)[:5]))


def main() -> None:
    parts = {part.__name__: part for part in (grids, numba, older, implicit, chains, examples)}
    print_machine()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        rows = [row for name in sys.argv[1:] or parts for row in parts[name]()]
        print_table([("What", "Measured"), *rows])


if __name__ == "__main__":
    main()
