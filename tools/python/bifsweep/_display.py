"""What is shown in a notebook or a terminal."""

import os
import shutil
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path

BAR_WIDTH = 20
FIRST_BAR_SECONDS = 0.5
FIRST_LOG_SECONDS = 2.0


class Text(str):
    """A string that a notebook or a prompt shows as it would be printed."""

    def __repr__(self) -> str:
        return self.rstrip("\n")

    def _repr_latex_(self) -> str | None:
        if "\\begin{align*}" not in self:
            return None
        return "\n".join(line for line in self.splitlines() if not line.startswith("%"))


@dataclass(frozen=True)
class Figure:
    """A picture, which a notebook shows if it is the value of a cell."""

    data: bytes = field(repr=False)
    format: str

    def save(self, path: str | os.PathLike[str]) -> None:
        """For another format than this one's, give `plot` an `output`."""
        if Path(path).suffix.lower() != f".{self.format}":
            raise ValueError(f"this picture is a .{self.format}; draw {path} with plot(output=...)")
        Path(path).write_bytes(self.data)

    def _repr_png_(self) -> bytes | None:
        return self.data if self.format == "png" else None

    def _repr_svg_(self) -> str | None:
        return self.data.decode() if self.format == "svg" else None


def _in_notebook() -> bool:
    return "ipykernel" in sys.modules


def print_summary(text: str) -> None:
    """A notebook paints standard error red, as if something were wrong."""
    print(text, file=sys.stdout if _in_notebook() else sys.stderr)


class ProgressBar:
    """One line that is redrawn, in a terminal or a notebook; ever sparser lines in a log."""

    def __init__(self, quiet: bool) -> None:
        self._is_silent = quiet or sys.stderr is None or os.getenv("BIFSWEEP_PROGRESS") == "off"
        self._redraws = not self._is_silent and (sys.stderr.isatty() or _in_notebook())
        self._began = time.monotonic()
        self._due = FIRST_BAR_SECONDS if self._redraws else FIRST_LOG_SECONDS
        self._width = 0

    def __enter__(self) -> "ProgressBar":
        return self

    def __exit__(self, *_: object) -> None:
        if self._width > 0:
            print("\r" + " " * self._width, end="\r", file=sys.stderr, flush=True)

    def show(self, done: int, count: int, text: str) -> None:
        seconds = time.monotonic() - self._began
        if self._is_silent or seconds < self._due:
            return
        line = f"[{'#' * (BAR_WIDTH * done // count):-<{BAR_WIDTH}}] {text}" if count else text
        if self._redraws:
            if sys.stderr.isatty():  # A line that wraps cannot be redrawn.
                line = line[:shutil.get_terminal_size().columns - 1]
            self._width = max(self._width, len(line))
            print("\r" + line.ljust(self._width), end="", file=sys.stderr, flush=True)
        else:
            self._due = 2 * seconds
            print(line, file=sys.stderr, flush=True)
