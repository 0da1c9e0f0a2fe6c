#!/usr/bin/python3
"""Kills runs and merges at seeded random moments; each must end with the unbroken run's bytes.

usage: resume_test.py BIFSWEEP [KILLS]

With more than the default number of kills, strace also kills at the final rename and after it.
"""

import random
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PROGRAM = str(Path(sys.argv[1]).resolve())
FEW_KILLS = 6
KILLS = int(sys.argv[2]) if len(sys.argv) > 2 else FEW_KILLS
MODEL = "par r=3.9, c=1\nx(t+1) = r*x*(1 - c*x)\ninit x=0.3\n#: box x=0:2\n"
RUN = ("run --model logistic.ode --vary r=3.5:4:150 --vary c=0.8:1.2:140 --transient 100000 "
       "--keep 32 --every-step --quiet -o out.h5").split()
SHARDS = [f"out.shard-{index}-of-3.h5" for index in range(3)]
MERGE = ["merge", *SHARDS, "--compress", "0", "--quiet", "-o", "out.h5"]


class Trial:
    def __init__(self, folder):
        self.folder = folder
        self.output = folder / "out.h5"
        self.journal = folder / "out.h5.journal"
        self.random = random.Random(7)
        (folder / "logistic.ode").write_text(MODEL)
        self.seconds = {"run": self.complete(RUN)}
        self.expected = self.output.read_bytes()
        self.output.unlink()
        for index in range(3):
            self.complete([*RUN, "--shard", f"{index}/3", "--compress", "1"])
        self.seconds["merge"] = self.finish(MERGE)
        self.kills = 0
        self.kills_with_saved_work = 0

    def complete(self, words):
        began = time.monotonic()
        subprocess.run([PROGRAM, *words], cwd=self.folder, check=True, timeout=300)
        return time.monotonic() - began

    def finish(self, words):
        seconds = self.complete(words)
        assert self.output.read_bytes() == self.expected, "the result differs"
        self.output.unlink()
        left = {path.name for path in self.folder.iterdir()} - {"logistic.ode", *SHARDS}
        assert not left, f"left behind: {left}"
        return seconds

    def count_kill(self):
        self.kills += 1
        assert not self.output.exists() or self.output.read_bytes() == self.expected
        if self.journal.exists() and self.journal.stat().st_size > 10000:
            self.kills_with_saved_work += 1

    def kill_at_random(self, words, number):
        threads = ["--threads", self.random.choice("123")]
        process = subprocess.Popen([PROGRAM, *words, *threads], cwd=self.folder,
                                   stderr=subprocess.DEVNULL)
        time.sleep(self.random.uniform(0.05, 0.9) * self.seconds[words[0]])
        process.send_signal(number)
        status = process.wait(timeout=60)
        assert status in (0, -number, 128 + number), f"exit status {status}"
        if status != 0:
            self.count_kill()

    def tear_journal(self):
        if self.journal.exists():
            saved = self.journal.read_bytes()
            self.journal.write_bytes(saved[:-self.random.randrange(1, 3000)])

    def kill_at_call(self, words, call, path):
        """Kills on entering the first such system call after the output is complete."""
        first = 2 if (call, path) == ("unlink", "out.h5.partial") else 1
        status = subprocess.run(
            ["strace", "-fqq", "-o", "/dev/null", "-P", path, "-e",
             f"inject=/^{call}:signal=KILL:when={first}", PROGRAM, *words], cwd=self.folder,
            stderr=subprocess.DEVNULL).returncode
        assert status == -signal.SIGKILL, f"no kill at {call} {path}"
        assert self.output.exists() == (call != "rename")
        self.count_kill()


def main():
    with tempfile.TemporaryDirectory() as folder:
        trial = Trial(Path(folder))
        for words in (RUN, MERGE) if KILLS > FEW_KILLS else ():
            for call, path in (("rename", "out.h5.partial"), ("unlink", "out.h5.journal"),
                               ("unlink", "out.h5.partial"), ("unlink", "out.h5.lock")):
                trial.kill_at_call(words, call, path)
                trial.finish(words)
        for round_number in range(10 * KILLS):
            if trial.kills >= KILLS:
                break
            words = MERGE if round_number % 3 == 1 else RUN
            trial.kill_at_random(words, signal.SIGKILL)
            if round_number % 2 == 0:
                trial.tear_journal()
            trial.kill_at_random(
                words, trial.random.choice([signal.SIGKILL, signal.SIGTERM, signal.SIGINT]))
            trial.finish(words)
        assert trial.kills >= KILLS
        print(f"{trial.kills} kills, {trial.kills_with_saved_work} of them with saved tiles: "
              "every result equals the unbroken run's")


main()
