#!/usr/bin/python3
"""Memory and time of sweeps of 10^7 and 10^8 cells, and the speed of one that is mostly output.

usage: large_grid.py BIFSWEEP [FOLDER]

FOLDER needs 4 GB of room.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PROGRAM = str(Path(sys.argv[1]).resolve())
JOB = "run --model budworm --scheme euler --compute orbit --quiet"
CHEAP = JOB + " --transient 10 --keep 1"
MOST_MEGABYTES = 400


def measure(label, words, program=PROGRAM):
    """Returns the seconds on the wall."""
    began = time.monotonic()
    _, status, usage = os.wait4(subprocess.Popen([program, *words.split()]).pid, 0)
    seconds = time.monotonic() - began
    megabytes = usage.ru_maxrss * 1024 / 1e6
    print(f"{label:32} {seconds:6.2f} s {usage.ru_utime + usage.ru_stime:6.2f} s of CPU "
          f"{megabytes:4.0f} MB", flush=True)
    assert status == 0 and megabytes < MOST_MEGABYTES
    return seconds


def clear():
    for path in Path().iterdir():
        path.unlink()
    os.sync()


def large_grids():
    grid = CHEAP + " --vary r=0.3:4:10000 --vary dt=0.01:1:{} -o out.h5"
    small = measure("10^7 cells", grid.format(1000))
    clear()
    large = measure("10^8 cells", grid.format(10000))
    print(f"ten times the cells take {large / small:.1f} times as long")
    os.rename("out.h5", "single.h5")
    for index in range(3):
        measure(f"shard {index} of 3", grid.format(10000) + f" --shard {index}/3")
    shards = " ".join(f"out.shard-{index}-of-3.h5" for index in range(3))
    measure("their merge", f"merge {shards} --quiet -o out.h5")
    subprocess.run(["cmp", "single.h5", "out.h5"], check=True)
    measure("its plot", "plot out.h5 -o out.png")
    clear()
    measure("10^8 cells on one axis", CHEAP + " --vary r=0.3:4:100000000 -o out.h5")
    measure("its plot", "plot out.h5 -o out.png")
    clear()


def output_speed():
    sweep = JOB + " --vary r=0.7:1:1024 --vary dt=0.05:0.15:1024 --keep 256 -o out.h5"
    best = {}
    for _ in range(3):
        times = {"sweep": measure("1024 x 1024 cells, --keep 256", sweep)}
        plain = f"if=/dev/zero of=plain bs=1M count={os.path.getsize('out.h5') >> 20} status=none"
        clear()
        for label, option in (("dd", ""), ("dd with fsync", " conv=fsync")):
            times[label] = measure(label, plain + option, "dd")
            clear()
        best = {label: min(seconds, best.get(label, seconds)) for label, seconds in times.items()}
    for label in ("dd", "dd with fsync"):
        print(f"the sweep has {best[label] / best['sweep']:.2f} of the speed of {label}")


with tempfile.TemporaryDirectory(dir=sys.argv[2] if len(sys.argv) > 2 else None) as folder:
    os.chdir(folder)
    output_speed()
    large_grids()
