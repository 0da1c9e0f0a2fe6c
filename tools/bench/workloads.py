"""The four workloads of the sweep benchmark, each as a model file and as Python."""
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from measure import Array

SIDE = 512
# A step takes two parameters and three variables, as numbers or as arrays. Spare ones are unused.
Triple = tuple[Any, Any, Any]
Step = Callable[[Any, Any, Any, Any, Any], Triple]


def budworm(r: Any, dt: Any, x: Any, y: Any, z: Any) -> Triple:
    return x + dt * (r * x * (1 - x / 6) - x * x / (1 + x * x)), y, z


def mutualism(a12: Any, dt: Any, x: Any, y: Any, z: Any) -> Triple:
    u, v = 0.3 + x, 0.3 + y
    return (x * (1 + dt * (0.3 + a12 * y / v)) / (1 + dt * (0.2 * y / u + 0.01 * x)),
            y * (1 + dt * (0.3 + 0.6 * x / u)) / (1 + dt * (0.2 * x / v + 0.01 * y)), z)


def lorenz(r: Any, dt: Any, x: Any, y: Any, z: Any) -> Triple:
    a1, b1, c1 = 10 * (y - x), x * (r - z) - y, x * y - 8 / 3 * z
    u, v, w = x + dt / 2 * a1, y + dt / 2 * b1, z + dt / 2 * c1
    a2, b2, c2 = 10 * (v - u), u * (r - w) - v, u * v - 8 / 3 * w
    u, v, w = x + dt / 2 * a2, y + dt / 2 * b2, z + dt / 2 * c2
    a3, b3, c3 = 10 * (v - u), u * (r - w) - v, u * v - 8 / 3 * w
    u, v, w = x + dt * a3, y + dt * b3, z + dt * c3
    a4, b4, c4 = 10 * (v - u), u * (r - w) - v, u * v - 8 / 3 * w
    return (x + dt / 6 * (a1 + a4 + 2 * (a2 + a3)), y + dt / 6 * (b1 + b4 + 2 * (b2 + b3)),
            z + dt / 6 * (c1 + c4 + 2 * (c2 + c3)))


def ricker(r: Any, c: Any, x: Any, y: Any, z: Any) -> Triple:
    return x * np.exp(r * (1 - c * x)), y, z


@dataclass(frozen=True, eq=False)
class Workload:
    name: str
    scheme: str
    axes: dict[str, tuple[float, float]]
    steps: int
    start: tuple[float, float, float]
    step: Step
    model: str
    xppaut: str
    """The equations and method for XPPAUT, with {p} and {q} for the cell's parameters."""
    regular_below: float = np.inf
    """From this value of the first parameter on, orbits may be chaotic and are not compared."""

    def cells(self) -> Array:
        first, second = (np.linspace(low, high, SIDE) for low, high in self.axes.values())
        return np.column_stack([np.repeat(first, SIDE), np.tile(second, SIDE)])

    def options(self) -> str:
        axes = " ".join(f"--vary {name}={a}:{b}:{SIDE}" for name, (a, b) in self.axes.items())
        return (f"--model {self.name}.ode --scheme {self.scheme} {axes} --transient {self.steps} "
                "--compute orbit --keep 1")


BUDWORM = "x'=r*x*(1-x/K)-x^2/(1+x^2)\npar K=6\ninit x=0.5\n"
LORENZ = "x'=s*(y-x)\ny'=x*(r-z)-y\nz'=x*y-b*z\npar s=10,b=2.6666666666666665\ninit x=1,y=1,z=1\n"
RICKER = "x(t+1)=x*exp(r*(1-c*x))\ninit x=0.5\n"
MUTUALISM_VALUES = """par r1=0.3,r2=0.3,a21=0.6,b1=0.2,b2=0.2,d1=0.01,d2=0.01
par h1=0.3,h2=0.3,e1=0.3,e2=0.3
init x=30,y=10
"""
MUTUALISM = """x'=r1*x+a12*x*y/(h2+y)-b1*x*y/(e1+x)-d1*x^2
y'=r2*y+a21*x*y/(h1+x)-b2*x*y/(e2+y)-d2*y^2
"""
MUTUALISM_MAP = """x(t+1)=x*(1+h*(r1+a12*y/(h2+y)))/(1+h*(b1*y/(e1+x)+d1*x))
y(t+1)=y*(1+h*(r2+a21*x/(h1+x)))/(1+h*(b2*x/(e2+y)+d2*y))
"""

WORKLOADS = [
    Workload("budworm", "euler", {"r": (0.7, 1), "dt": (0.05, 0.15)}, 80_000, (0.5, 0, 0), budworm,
             BUDWORM + "par r=1\n", BUDWORM + "par r={p}\n@ meth=euler,dt={q}\n"),
    Workload("mutualism", "patankar", {"a12": (0.55, 0.65), "dt": (0.05, 0.15)}, 30_000,
             (30, 10, 0), mutualism, MUTUALISM + MUTUALISM_VALUES + "par a12=0.6\n",
             MUTUALISM_MAP + MUTUALISM_VALUES + "par a12={p},h={q}\n@ meth=discrete\n"),
    Workload("lorenz", "rk4", {"r": (2, 20), "dt": (0.005, 0.01)}, 20_000, (1, 1, 1), lorenz,
             LORENZ + "par r=2\n", LORENZ + "par r={p}\n@ meth=rungekutta,dt={q}\n", 13.9),
    Workload("ricker", "map", {"r": (1, 3), "c": (0.5, 1.5)}, 15_000, (0.5, 0, 0), ricker,
             RICKER + "par r=1,c=1\n", RICKER + "par r={p},c={q}\n@ meth=discrete\n", 2.65),
]
