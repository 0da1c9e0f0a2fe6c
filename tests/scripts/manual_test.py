#!/usr/bin/python3
"""Runs the ```sh blocks of each page of the manual, in order, in an empty folder.

Also checks that every link between pages leads somewhere. Usage: manual_test.py PROGRAM
"""
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def failures_of(page, program):
    text = page.read_text()
    prose = re.sub(r"```.*?```|`[^`]*`", "", text, flags=re.S)
    for target in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", prose):
        if not (page.parent / target).exists():
            yield f"the link to {target} is broken"
    blocks = re.findall(r"^```sh\n(.*?)^```", text, re.M | re.S)
    path = f"{program.parent}:{os.environ['PATH']}"
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(
            ["bash", "-exc", "".join(blocks)], cwd=folder, text=True, stdin=subprocess.DEVNULL,
            capture_output=True, env={**os.environ, "PATH": path})
    if done.returncode != 0:
        yield done.stderr[-2000:]
    print(f"{page.name}: {len(blocks)} blocks")


def main():
    program = Path(sys.argv[1]).resolve()
    pages = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
    failures = [f"{page.name}: {text}" for page in pages for text in failures_of(page, program)]
    sys.exit("\n".join(failures) or None)


if __name__ == "__main__":
    main()
