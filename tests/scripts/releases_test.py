#!/usr/bin/python3
"""Holds the program to the promises made to each release under tests/data/releases.

The release's commands must give its results again, to rounding; new datasets and new codes may
stand beside the old. Its files must show, plot and export, and serve as job files.

usage: releases_test.py BIFSWEEP [RESULT.h5...]     (by default, all results)
"""

import csv
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np

RELEASES = Path(__file__).resolve().parents[1] / "data" / "releases"
# Rounding errors of 1e-16, and the ODE solver's 1e-12, grow along an orbit and through a solve.
ROUNDING = 1e-9
# What is 0 in exact arithmetic, in these models whose values are of order 1 to 100.
ZERO = 1e-11
# Estimates of a rounding error have no digits to compare; they must stay that small.
ERROR_ESTIMATES = {"bifurcation_error", "comparison_error"}
# (release, file, dataset): the fault of that release that has been corrected since.
CORRECTED: dict[tuple[str, str, str], str] = {}


def run(folder: Path, *words: str) -> str:
    done = subprocess.run([PROGRAM, *words], cwd=folder, capture_output=True, text=True)
    if done.returncode != 0:
        raise RuntimeError(f"{shlex.join(words)} ended with {done.returncode}: {done.stderr}")
    return done.stdout


def values_of(dataset: h5py.Dataset) -> Any:
    return np.asarray(dataset.asstr()[()] if dataset.dtype == object else dataset[()])


def dimensions_of(dataset: h5py.Dataset) -> list[str]:
    return [scale.name for dimension in dataset.dims for scale in dimension.values()]


def codes_of(dataset: h5py.Dataset) -> set[tuple[int, str]]:
    codes = np.atleast_1d(dataset.attrs.get("flag_values", [])).tolist()
    return set(zip(codes, dataset.attrs.get("flag_meanings", "").split()))


def difference(name: str, old: h5py.Dataset, new: h5py.Dataset) -> str:
    for what, was, now in (("type", old.dtype, new.dtype), ("shape", old.shape, new.shape),
                           ("dimensions", dimensions_of(old), dimensions_of(new))):
        if was != now:
            return f"its {what} was {was}, and is {now}"
    if lost := codes_of(old) - codes_of(new):
        return f"it has lost the codes {sorted(lost)}"
    was, now = values_of(old), values_of(new)
    if old.dtype.kind == "f":
        zero = ROUNDING if name in ERROR_ESTIMATES else ZERO
        differs = ~np.isclose(now, was, rtol=ROUNDING, atol=zero, equal_nan=True)
    else:
        differs = np.asarray(was != now)
    if not differs.any():
        return ""
    at = tuple(np.argwhere(differs)[0])
    return f"{differs.sum()} of {was.size} values differ; {at} was {was[at]!r}, and is {now[at]!r}"


def faults_of_result(old_path: Path, new_path: Path) -> Iterator[str]:
    with h5py.File(old_path) as old, h5py.File(new_path) as new:
        yield from (f"the attribute {key} is gone" for key in old.attrs if key not in new.attrs)
        for key in ("command", "model_name", "axes"):
            if old.attrs.get(key) != new.attrs.get(key):
                yield f"the attribute {key} has changed"
        for name in old:
            if name not in new:
                yield f"{name} is gone"
            elif (old_path.parent.name, old_path.name, name) not in CORRECTED:
                if text := difference(name, old[name], new[name]):
                    yield f"{name}: {text}"


def faults_of_reading(path: Path, folder: Path) -> Iterator[str]:
    shown = run(folder, "show", str(path))
    run(folder, "plot", str(path), "-o", "picture.svg")
    if "</svg>" not in (folder / "picture.svg").read_text():
        yield "its picture is not whole"
    with h5py.File(path) as file:
        datasets = [name for name in file if "CLASS" not in file[name].attrs]
        yield from (f"show leaves out {name}" for name in datasets if name not in shown)
        name = max(datasets, key=lambda name: (file[name].dtype.kind == "f", file[name].size))
        rows = list(csv.reader(run(folder, "export", str(path), name).splitlines()))
        exported = [float(row[-1]) for row in rows[1:]]
        if not np.array_equal(exported, values_of(file[name]).ravel(), equal_nan=True):
            yield f"export changes {name}"


def faults_of_command(release: Path, words: list[str], folder: Path) -> Iterator[str]:
    old = release / words[-1]
    try:
        run(folder, *words)
        yield from faults_of_result(old, folder / old.name)
        yield from faults_of_reading(old, folder)
        if words[1].endswith(".ini"):  # A result can take the place of its job file.
            run(folder, words[0], str(old), "-o", "again.h5", "--force")
            yield from faults_of_result(old, folder / "again.h5")
    except RuntimeError as error:
        yield str(error)


def main() -> None:
    checked = 0
    faults = []
    for release in sorted(RELEASES.iterdir()):
        with tempfile.TemporaryDirectory() as folder:
            shutil.copytree(release, folder, ignore=shutil.ignore_patterns("*.h5"),
                            dirs_exist_ok=True)
            for words in map(shlex.split, (release / "commands.txt").read_text().splitlines()):
                if sys.argv[2:] and words[-1] not in sys.argv[2:]:
                    continue
                checked += 1
                faults += [f"{release.name}/{words[-1]}: {text}"
                           for text in faults_of_command(release, words, Path(folder))]
    print(*faults, f"{checked} results checked, {len(faults)} faults", sep="\n")
    sys.exit(1 if faults or checked == 0 else 0)


PROGRAM = str(Path(sys.argv[1]).resolve())
main()
