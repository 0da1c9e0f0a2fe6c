#!/usr/bin/python3
"""Result files as xarray, netCDF4, h5netcdf, h5py and ncdump see them.

usage: readers_test.py BIFSWEEP
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np
import xarray as xr

PROGRAM = str(Path(sys.argv[1]).resolve())
FOLD = "par a=1, sample=1\nx' = a - sample*x^2\ninit x=0.5\n#: box x=-4:4\n"


def sweep(folder, options):
    path = folder / "out.h5"
    subprocess.run([PROGRAM, *"run --model fold.ode --scheme euler,rk4 --force --quiet".split(),
                    "--transient", "0", "--keep", "3", *options.split(), "-o", path],
                   cwd=folder, check=True)
    return path


def check_grid(path, engine):
    with xr.open_dataset(path, engine=engine) as data:
        assert data.orbit.dims == ("scheme", "a", "dt", "sample", "variable")
        assert data.equilibrium.dims == ("a", "dt", "point", "variable")
        assert list(data.scheme.values) == ["euler", "rk4"]
        np.testing.assert_allclose(data.a, np.linspace(-1, 3, 70), atol=1e-15)
        np.testing.assert_allclose(data.dt, np.geomspace(0.01, 0.1, 45), rtol=1e-14)
        assert data.attrs["format_version"] == 1 and data.attrs["model"] == FOLD
        assert all(array.attrs["long_name"] for array in data.variables.values())

        step = data.orbit.sel(scheme="euler", sample=1, variable="x")
        np.testing.assert_allclose(step, 0.5 + (data.a - 0.25) * data["dt"], rtol=1e-14)

        # No equilibrium below the fold, and two above it: the padding must read as absent.
        assert data.sizes["point"] == 2
        upper = data.equilibrium.sel(point=1, variable="x").isel(dt=44)
        np.testing.assert_allclose(upper, np.sqrt(data.a.where(data.a > 0)), rtol=1e-12)
        stability = data.equilibrium_stability
        assert stability.dtype == np.int8 and data.status.dtype == np.int8
        assert (stability.sel(point=1) == xr.where(data.a > 0, 1, -1)).all()
        assert list(stability.flag_counts) == [
            (stability == value).sum() for value in stability.flag_values]
        assert len(data.status.flag_meanings.split()) == len(data.status.flag_values)


def check_small(path, sizes):
    for engine in ("netcdf4", "h5netcdf"):
        with xr.open_dataset(path, engine=engine) as data:
            assert dict(data.status.sizes) == sizes
            np.testing.assert_allclose(data.equilibrium.values.ravel(), [-1, 1], rtol=1e-12)
    subprocess.run(["ncdump", path], check=True, stdout=subprocess.DEVNULL)


def check_refusals(path):
    """Files that only another program can make."""
    def complaint():
        done = subprocess.run([PROGRAM, "show", path], capture_output=True, text=True)
        assert done.returncode == 2 and done.stderr.count("\n") == 1, done.stderr
        return done.stderr

    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 7
    assert "format_version is 7" in complaint()
    with h5py.File(path, "w") as file:
        file["orbit"] = [1.0, 2.0]
    assert "not a result of bifsweep" in complaint()


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "fold.ode").write_text(FOLD)
        for level in (0, 3):
            path = sweep(folder, f"--vary a=-1:3:70 --vary dt=0.01:0.1:45:log --compress {level}")
            check_grid(path, "netcdf4")
            check_grid(path, "h5netcdf")
            with h5py.File(path) as file:
                assert file["orbit"].compression == ("gzip" if level else None)
                assert file["orbit"].dims[1][0].name == "/a"
            header = subprocess.run(["ncdump", "-h", path], check=True, capture_output=True,
                                    text=True).stdout
            assert "double orbit(scheme, a, dt, sample, variable)" in header
            assert "phony" not in header
        check_small(sweep(folder, "--compress 1 --certify"), {"scheme": 2})
        check_small(sweep(folder, "--vary sample=1"), {"scheme": 2, "sample_axis": 1})
        check_refusals(path)


main()
