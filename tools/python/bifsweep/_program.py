"""Runs the program, and turns what it says into a progress bar, warnings and exceptions."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import traceback
import warnings
import weakref
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from ._display import ProgressBar

BAD_INPUT = 2
LIBRARY_MISSING = 127
# The program stops within a second; this is for a file system that hangs.
SECONDS_TO_STOP = 10
# A message may quote an axis of 100,000 values.
LONGEST_MESSAGE = 2000


class BifsweepWarning(UserWarning):
    """The program did what was asked, but doubts that it is what was meant."""


class Scratch:
    """A temporary folder that lasts as long as this object does."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="bifsweep-"))
        self.remove = weakref.finalize(self, _remove_folder, self.path, os.getpid())


def _remove_folder(path: Path, owner: int) -> None:
    if os.getpid() == owner:  # A forked worker must leave it to its parent.
        shutil.rmtree(path, ignore_errors=True)


@dataclass
class Reply:
    output: str
    messages: list[str]


def program_path() -> str:
    path = os.environ.get("BIFSWEEP_PROGRAM") or str(Path(__file__).parent / "bin" / "bifsweep")
    if not os.access(path, os.X_OK):
        raise RuntimeError(f"there is no program at {path}; install the package with pip, or set "
                           "BIFSWEEP_PROGRAM to the path of a built bifsweep")
    return path


def warn(text: str) -> None:
    """Blames the first caller outside this package."""
    frames = traceback.walk_stack(sys._getframe())
    inside = takewhile(lambda each: each[0].f_globals.get("__package__") == __package__, frames)
    warnings.warn(text, BifsweepWarning, stacklevel=1 + len(list(inside)))


def call(words: Iterable[str], scratch: Scratch, quiet: bool = False) -> Reply:
    """The words go through a file, so that they may be of any length. No shell sees them."""
    words_path, output_path = scratch.path / "words", scratch.path / "output"
    encoded = [os.fsencode(word) for word in words]
    if any(b"\0" in word for word in encoded):
        raise ValueError("an option holds a null character")
    words_path.write_bytes(b"".join(word + b"\0" for word in encoded))
    with output_path.open("wb") as output:
        status, lines = _follow([program_path(), f"@{words_path}"], output.fileno(), quiet)

    messages = []
    for line in (line.replace(f"{scratch.path}/", "") for line in lines):
        if line.startswith("warning: "):
            warn(line.removeprefix("warning: "))
        else:
            messages.append(line)
    if status != 0:
        raise _error_of(status, "\n".join(messages))
    return Reply(output_path.read_text("utf-8", "replace"), messages)


def _follow(command: list[str], output: int, quiet: bool) -> tuple[int, list[str]]:
    lines = []
    with ProgressBar(quiet) as bar, subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.PIPE,
            env={**os.environ, "BIFSWEEP_PROGRESS": "machine"}, encoding="utf-8",
            errors="replace") as process:
        try:
            for line in process.stderr or ():
                if line.startswith("progress: "):
                    _, done, count, text = line.rstrip("\n").split(" ", 3)
                    bar.show(int(done), int(count), text)
                else:
                    lines.append(line.rstrip("\n"))
            return process.wait(), lines
        except BaseException:
            # Not SIGINT: the terminal may have sent one, and a second would skip the tidying up.
            process.terminate()
            try:
                process.communicate(timeout=SECONDS_TO_STOP)
            finally:
                process.kill()
            raise


def _error_of(status: int, text: str) -> BaseException:
    message = f"\n{text}".split("\nbifsweep: ", 1)[-1].strip()
    if len(message) > LONGEST_MESSAGE:
        message = f"{message[:LONGEST_MESSAGE // 2]} ... {message[-LONGEST_MESSAGE // 2:]}"
    if status == BAD_INPUT:
        return ValueError(message)
    if status in (128 + signal.SIGINT, -signal.SIGINT):
        return KeyboardInterrupt()
    if status == LIBRARY_MISSING:
        return RuntimeError(f"{message}; this machine needs the libraries of the one that built "
                            "the wheel, or else a wheel built here")
    if status < 0:
        return RuntimeError(f"bifsweep was ended by a signal ({signal.strsignal(-status)}); with "
                            f"output=, the same call carries on. {message}".strip())
    return RuntimeError(message)
