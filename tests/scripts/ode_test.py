#!/usr/bin/python3
"""Checks the ode scheme on an epidemic with deep troughs against SciPy in logarithms.

usage: ode_test.py PROGRAM
"""
import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np
from scipy.integrate import solve_ivp

MODEL = Path(__file__).resolve().parents[1] / "data/cases/seir.ode"
SIGMA, GAMMA, MU, TOTAL = 0.2, 0.1, 4e-5, 1e6


def with_scipy(beta, time):
    def rates(_, x):
        s, e, i = x
        infection = beta * s * i / TOTAL
        return np.array([MU * TOTAL - infection - MU * s, infection - (SIGMA + MU) * e,
                         SIGMA * e - (GAMMA + MU) * i])

    # No one is exposed at first, and 0 has no logarithm.
    early = solve_ivp(rates, (0, 1), [999990, 0, 10], "DOP853", rtol=1e-13, atol=1e-14).y[:, -1]
    late = solve_ivp(lambda t, y: rates(t, np.exp(y)) / np.exp(y), (1, time), np.log(early),
                     "LSODA", rtol=1e-13, atol=1e-13)
    return np.exp(late.y[:, -1])


def with_bifsweep(options):
    """S, E and I in each cell."""
    with tempfile.TemporaryDirectory() as folder:
        words = f"--scheme ode --compute orbit --keep 1 --quiet {options}".split()
        subprocess.run([sys.argv[1], "run", "--model", MODEL, "-o", f"{folder}/a.h5", *words],
                       check=True)
        with h5py.File(f"{folder}/a.h5") as file:
            assert (file["status"][()] == 1).all() and (file["went_negative"][()] == 0).all()
            return file["orbit"][0, :, 0, :3]


def main():
    for time, column, value in [(36500, 0, 182727.022), (36500, 2, 5.0272075),
                                (14600, 2, 2.0086147e-23), (12390, 0, 319403.882),
                                (12390, 2, 18913.781)]:
        found = with_bifsweep(f"--vary dt=1,10,30 --transient-time {time}")
        np.testing.assert_allclose(found[:, column], value, rtol=1e-7)
    found = with_bifsweep("--vary beta=0.15:1:18 --transient-time 36500")
    expected = [with_scipy(beta, 36500) for beta in np.linspace(0.15, 1, 18)]
    np.testing.assert_allclose(found, expected, rtol=1e-6)
    print(f"18 epidemics agree with SciPy to {np.abs(found / expected - 1).max():.0e}")


main()
