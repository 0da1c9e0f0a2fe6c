#!/usr/bin/python3
"""Runs the driver under ThreadSanitizer: runs, an interruption, shards, a merge and an audit.

usage: thread_sanitizer.py BUILD_FOLDER TBB_LIBRARY_FOLDER

The driver, the store, the analyses' wrappers and the display are compiled anew with the
sanitizer, and linked ahead of the build's own libraries. The sanitizer cannot see into a TBB that
was built without it, so build one from its sources (on Debian: apt-get source onetbb):

    cmake -S SOURCES -B tbb -DTBB_SANITIZE=thread -DTBB_TEST=OFF -DTBB_STRICT=OFF
    cmake --build tbb --target tbb
"""

import json
import os
import shlex
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD, TBB = (Path(word).resolve() for word in sys.argv[1:3])
UNITS = {"driver": ["sweeps/driver/*.cpp"], "store": ["sweeps/store/*.cpp"],
         "analyses": ["sweeps/analyses/*.cpp"],
         "rest": ["engine/errors.cpp", "engine/monitor.cpp", "tools/cli/progress.cpp",
                  "tools/cli/main.cpp"]}
JOB = "run --model budworm --scheme euler --vary r=0.3:4:200 --vary dt=0.1:1:100 --keep 8".split()


def build(folder: Path) -> Path:
    commands = json.loads((BUILD / "compile_commands.json").read_text())
    store = next(each for each in commands if "sweeps_store" in each["file"])
    usual = shlex.split(store["command"])
    flags = [*usual[:usual.index("-o")], "-O0", "-g1", "-fsanitize=thread", "-w"]
    compilers = []
    for name, patterns in UNITS.items():
        sources = [path for pattern in patterns for path in sorted(ROOT.glob(pattern))]
        (folder / f"{name}.cpp").write_text("".join(f'#include "{path}"\n' for path in sources))
        compilers.append(subprocess.Popen(
            [*flags, "-c", folder / f"{name}.cpp", "-o", folder / f"{name}.o"], cwd=BUILD))
    if any([compiler.wait() for compiler in compilers]):
        sys.exit("the sources could not be compiled")
    steps = subprocess.check_output(["ninja", "-t", "commands", "bifsweep"], cwd=BUILD, text=True)
    link = shlex.split(steps.splitlines()[-1].split("&&")[1])
    libraries = [word for word in link[link.index("-o") + 2:] if "libtbb" not in word]
    subprocess.run([link[0], "-fsanitize=thread", *folder.glob("*.o"), "-o", folder / "bifsweep",
                    "-Wl,--allow-multiple-definition", *libraries, next(TBB.glob("libtbb*.so")),
                    f"-Wl,-rpath,{TBB}"], cwd=BUILD, check=True)
    return folder / "bifsweep"


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        program = build(folder)
        settings = {**os.environ, "BIFSWEEP_PROGRESS": "machine",
                    "TSAN_OPTIONS": f"log_path={folder}/report"}

        def start(*words: str) -> subprocess.Popen[bytes]:
            return subprocess.Popen([program, *words, "--threads=4"], cwd=folder, env=settings,
                                    stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

        slow = [*JOB, "--every-step", "--transient=200000", "--compute=orbit", "-o", "slow.h5"]
        stopped = start(*slow)
        journal = folder / "slow.h5.journal"
        while stopped.poll() is None and not (journal.exists() and journal.stat().st_size > 1e5):
            time.sleep(0.01)
        stopped.send_signal(signal.SIGINT)
        statuses = [stopped.wait() - 128 - signal.SIGINT]
        for words in (slow, [*JOB, "-o", "whole.h5"],
                      *([*JOB, "--compress=1", f"--shard={k}/2", "-o", "a.h5"] for k in "01"),
                      "merge a.shard-0-of-2.h5 a.shard-1-of-2.h5 -o a.h5".split(),
                      "audit --model logistic --scheme euler,heun --vary r=1:2:6".split()):
            statuses.append(start(*words).wait())
        reports = "".join(path.read_text() for path in folder.glob("report*"))
    print(f"{reports}{len(statuses)} commands, {sum(map(bool, statuses))} failed, "
          f"{reports.count('WARNING: ThreadSanitizer')} reports")
    sys.exit(1 if reports or any(statuses) else 0)


main()
