"""The main job as a user would write it in Numba: mutualism under one of three schemes."""
import math
from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np

from measure import Array

Function = TypeVar("Function", bound=Callable[..., object])
STARTS = (0.0, 0.02, 0.2, 2.0, 20.0, 100.0, 200.0)  # Of each variable, in every combination.
ROOM = 12
TRANSIENT, KEEP = 1000, 64
SCHEMES = ("euler", "nsfd:q=10", "neds")
EULER, NSFD, NEDS = range(3)
Rule = tuple[int, float, float]  # The scheme, a12, and what the scheme puts for dt.


def compiled(function: Function) -> Function:
    is_outer = function.__name__ == "main_job"
    return cast(Function, numba.njit(parallel=is_outer, error_model="numpy")(function))


@compiled
def step(x: float, y: float, rule: Rule) -> tuple[float, float]:
    scheme, a12, phi = rule
    gain_x, loss_x = 0.3 + a12 * y / (0.3 + y), 0.2 * y / (0.3 + x) + 0.01 * x
    gain_y, loss_y = 0.3 + 0.6 * x / (0.3 + x), 0.2 * x / (0.3 + y) + 0.01 * y
    if scheme == EULER:
        return x + phi * x * (gain_x - loss_x), y + phi * y * (gain_y - loss_y)
    # With equal rates of growth, neds differs from nsfd in phi alone.
    return x * (1 + phi * gain_x) / (1 + phi * loss_x), y * (1 + phi * gain_y) / (1 + phi * loss_y)


@compiled
def jacobian(x: float, y: float, rule: Rule) -> tuple[float, float, float, float]:
    h, k = 1e-7 * (0.01 + x), 1e-7 * (0.01 + y)
    (u, v), (ux, vx) = step(x, y, rule), step(x + h, y, rule)
    uy, vy = step(x, y + k, rule)
    return (ux - u) / h, (uy - u) / k, (vx - v) / h, (vy - v) / k


@compiled
def newton(x: float, y: float, rule: Rule) -> tuple[float, float]:
    for _ in range(50):
        (u, v), (a, b, c, d) = step(x, y, rule), jacobian(x, y, rule)
        determinant = (a - 1) * (d - 1) - b * c
        dx = ((d - 1) * (u - x) - b * (v - y)) / determinant
        dy = ((a - 1) * (v - y) - c * (u - x)) / determinant
        x, y = x - dx, y - dy
        if abs(dx) + abs(dy) < 1e-11 * (1 + abs(x) + abs(y)):
            return x, y
    return math.nan, math.nan


@compiled
def main_job(scheme: int, a12: Array, dt: Array) -> tuple[Array, Array, Array]:
    """Each cell's orbit, its fixed points, and their two multipliers and three Jury values."""
    orbits = np.empty((len(dt), KEEP, 2))
    points = np.full((len(dt), ROOM, 2), np.nan)
    spectra = np.full((len(dt), ROOM, 7), np.nan)
    for cell in numba.prange(len(dt)):
        q = 10 if scheme == NSFD else -0.3
        rule = scheme, a12[cell], dt[cell] if scheme == EULER else -math.expm1(-q * dt[cell]) / q
        x, y = 30.0, 10.0
        for k in range(-TRANSIENT, KEEP):
            orbits[cell, max(k, 0), 0], orbits[cell, max(k, 0), 1] = x, y
            x, y = step(x, y, rule)
        count = 0
        for start in range(len(STARTS) ** 2):
            x, y = newton(STARTS[start // len(STARTS)], STARTS[start % len(STARTS)], rule)
            is_new = -1e-9 < x <= 200 and -1e-9 < y <= 200 and count < ROOM
            for k in range(count):
                is_new &= abs(points[cell, k, 0] - x) + abs(points[cell, k, 1] - y) > 1e-6
            if not is_new:
                continue
            a, b, c, d = jacobian(x, y, rule)
            trace, determinant = a + d, a * d - b * c
            root = np.sqrt(complex(trace * trace / 4 - determinant))
            points[cell, count, 0], points[cell, count, 1] = x, y
            for k, value in enumerate((trace / 2 + root.real, root.imag, trace / 2 - root.real,
                                       -root.imag, 1 - trace + determinant,
                                       1 + trace + determinant, 1 - determinant)):
                spectra[cell, count, k] = value
            count += 1
    return orbits, points, spectra
