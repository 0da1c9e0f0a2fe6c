"""Builds the wheel for pip (PEP 517): the Python package, with the program inside it.

CMake does the building, so this needs only the standard library, and works with no network.
"""

import base64
import hashlib
import io
import os
import re
import site
import subprocess
import sys
import sysconfig
import tarfile
import zipfile
from pathlib import Path
from typing import Any

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

ROOT = Path(__file__).resolve().parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
VERSION = re.findall(r"project\(bifsweep VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0]
STEM = f"bifsweep-{VERSION}"
SOURCES = "CMakeLists.txt README.md pyproject.toml docs engine models schemes sweeps tests tools"


def program() -> Path:
    if ready := os.environ.get("BIFSWEEP_PROGRAM"):
        return Path(ready)
    if subprocess.run([ROOT / "tools/build", "bifsweep"]).returncode != 0:
        sys.exit("bifsweep could not be built; tools/setup lists and installs what it needs")
    return ROOT / "build/bifsweep"


def dependencies() -> list[str]:
    """Debian registers its h5py under another name, so pip would go looking for a second one."""
    is_debians = any(any(Path(folder).glob("h5py._debian*")) for folder in site.getsitepackages())
    return [each for each in PROJECT["dependencies"] if not (is_debians and "h5py" in each)]


def metadata() -> str:
    lines = ["Metadata-Version: 2.1", "Name: bifsweep", f"Version: {VERSION}",
             f"Summary: {PROJECT['description']}", f"Requires-Python: {PROJECT['requires-python']}",
             *(f"Requires-Dist: {each}" for each in dependencies()),
             "Description-Content-Type: text/markdown", "", (ROOT / PROJECT["readme"]).read_text()]
    return "\n".join(lines)


def record_of(name: str, data: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(data)}\n"


def build_wheel(wheel_directory: str, config_settings: Any = None,
                metadata_directory: str | None = None) -> str:
    tag = "py3-none-" + re.sub(r"[-.]", "_", sysconfig.get_platform())
    package = ROOT / "tools/python/bifsweep"
    files = {f"bifsweep/{path.name}": path.read_bytes()
             for path in sorted(package.iterdir()) if path.is_file()}
    files["bifsweep/bin/bifsweep"] = program().read_bytes()
    launcher = (ROOT / "tools/python/launcher.py").read_bytes()
    files[f"{STEM}.data/scripts/bifsweep"] = b"#!python\n" + launcher
    about = {"METADATA": metadata(),
             "WHEEL": f"Wheel-Version: 1.0\nRoot-Is-Purelib: false\nTag: {tag}\n"}
    files |= {f"{STEM}.dist-info/{name}": text.encode() for name, text in about.items()}
    record = f"{STEM}.dist-info/RECORD"
    files[record] = ("".join(map(record_of, files, files.values())) + f"{record},,\n").encode()

    wheel = Path(wheel_directory) / f"{STEM}-{tag}.whl"
    with zipfile.ZipFile(wheel, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o100755 if name.endswith("/bifsweep") else 0o100644) << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED, compresslevel=1)
    return wheel.name


def build_sdist(sdist_directory: str, config_settings: Any = None) -> str:
    path = Path(sdist_directory) / f"{STEM}.tar.gz"
    with tarfile.open(path, "w:gz") as archive:
        for name in SOURCES.split():
            archive.add(ROOT / name, f"{STEM}/{name}",
                        filter=lambda entry: None if "__pycache__" in entry.name else entry)
        text = metadata().encode()
        about = tarfile.TarInfo(f"{STEM}/PKG-INFO")
        about.size = len(text)
        archive.addfile(about, io.BytesIO(text))
    return path.name
