#!/usr/bin/python3
"""Kills runs, shards and merges at seeded random moments; each must resume to the same bytes.

usage: resume_test.py BIFSWEEP [KILLS]

With more than the default number of kills, strace also kills at the final rename and after it.
"""

import contextlib
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

PROGRAM = str(Path(sys.argv[1]).resolve())
FEW_KILLS = 9
KILLS = int(sys.argv[2]) if len(sys.argv) > 2 else FEW_KILLS
MODEL = "par r=3.9, c=1\nx(t+1) = r*x*(1 - c*x)\ninit x=0.3\n#: box x=0:2\n"
RUN = ("run --model logistic.ode --vary r=3.5:4:64 --vary c=0.8:1.2:64 --transient 20000 "
       "--compute orbit --keep 8 --every-step --quiet -o out.h5").split()
SHARDS = [f"out.shard-{index}-of-3.h5" for index in range(3)]
COMMANDS = {
    "run": (RUN, "out.h5"),
    "shard": ([*RUN, "--shard", "1/3", "--compress", "1"], SHARDS[1]),
    "merge": (["merge", *SHARDS, "--compress", "0", "--quiet", "-o", "out.h5"], "out.h5")}
SIGNALS = [signal.SIGKILL] * 4 + [signal.SIGTERM, signal.SIGINT]


class Trial:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.random = random.Random(7)
        self.kills: Counter[str] = Counter()
        self.kills_with_saved_work = 0
        self.seconds: dict[str, float] = {}
        self.expected: dict[str, bytes] = {}
        (folder / "logistic.ode").write_text(MODEL)
        for index in (0, 2):
            subprocess.run([PROGRAM, *RUN, f"--shard={index}/3"], cwd=folder, check=True)
        for kind in COMMANDS:
            self.finish(kind)

    def path(self, kind: str, ending: str = "") -> Path:
        return self.folder / (COMMANDS[kind][1] + ending)

    def start(self, kind: str) -> subprocess.Popen[bytes]:
        """Returns once it has taken the lock, before which it has written nothing."""
        lock = self.path(kind, ".lock")
        process = subprocess.Popen(
            [PROGRAM, *COMMANDS[kind][0], "--threads", self.random.choice("123")],
            cwd=self.folder, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            with contextlib.suppress(FileNotFoundError):
                if f" {process.pid} " in lock.read_text():
                    break
            time.sleep(0.002)
        return process

    def finish(self, kind: str) -> None:
        process = self.start(kind)
        began = time.monotonic()
        assert process.wait(timeout=300) == 0, f"the {kind} could not carry on"
        self.seconds.setdefault(kind, time.monotonic() - began)
        result = self.path(kind).read_bytes()
        assert result == self.expected.setdefault(COMMANDS[kind][1], result), f"the {kind} differs"
        (self.folder / "out.h5").unlink(missing_ok=True)
        left = {path.name for path in self.folder.iterdir()} - {"logistic.ode", *SHARDS}
        assert not left, f"left behind: {left}"

    def count_kill(self, kind: str) -> None:
        self.kills[kind] += 1
        output, journal = self.path(kind), self.path(kind, ".journal")
        assert not output.exists() or output.read_bytes() == self.expected[output.name]
        self.kills_with_saved_work += journal.exists() and journal.stat().st_size > 10000

    def kill_at_random(self, kind: str) -> None:
        number = self.random.choice(SIGNALS)
        process = self.start(kind)
        time.sleep(self.random.random() * self.seconds[kind])
        process.send_signal(number)
        status = process.wait(timeout=60)
        assert status in (0, -number, 128 + number), f"exit status {status}"
        # The moments follow the machine's pace, so that few come too late.
        self.seconds[kind] *= 0.8 if status == 0 else 1.05
        if status != 0:
            self.count_kill(kind)

    def tear_journal(self, kind: str) -> None:
        if (journal := self.path(kind, ".journal")).exists():
            journal.write_bytes(journal.read_bytes()[:-self.random.randrange(1, 3000)])

    def kill_at_call(self, kind: str, call: str, ending: str) -> None:
        """Kills on entering such a system call once the output is complete."""
        words, output = COMMANDS[kind]
        # An old partial file, and an old journal, are also removed at the start.
        is_second = call == "unlink" and ending != ".lock" and kind + ending != "merge.journal"
        status = subprocess.run(
            ["strace", "-fqq", "-o", "/dev/null", "-P", output + ending, "-e",
             f"inject=/^{call}:signal=KILL:when={1 + is_second}", PROGRAM, *words, "--threads=1"],
            cwd=self.folder, stderr=subprocess.DEVNULL).returncode
        assert status == -signal.SIGKILL, f"no kill at {call} {output}{ending}"
        assert self.path(kind).exists() == (call != "rename")
        self.count_kill(kind)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        trial = Trial(Path(folder))
        for kind in COMMANDS if KILLS > FEW_KILLS else ():
            for call, ending in (("rename", ".partial"), ("unlink", ".journal"),
                                 ("unlink", ".partial"), ("unlink", ".lock")):
                trial.path(kind).unlink(missing_ok=True)
                trial.kill_at_call(kind, call, ending)
                trial.finish(kind)
        for kind in list(COMMANDS) * 10 * KILLS:
            if trial.kills.total() >= KILLS:
                break
            trial.path(kind).unlink(missing_ok=True)
            for _ in range(3):
                if not trial.path(kind).exists():
                    if trial.random.random() < 0.3:
                        trial.tear_journal(kind)
                    trial.kill_at_random(kind)
            trial.finish(kind)
        assert trial.kills.total() >= KILLS
        print(f"{trial.kills.total()} kills {dict(trial.kills)}, {trial.kills_with_saved_work} of "
              "them with saved tiles: every result equals the unbroken one")


main()
