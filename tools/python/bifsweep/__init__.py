"""Bifurcations and parameter sweeps of a model and of its numerical schemes.

    import bifsweep, numpy as np
    result = bifsweep.run("budworm", scheme=["euler", "neds"],
                          vary={"r": np.linspace(0.3, 4, 2000)}, set={"dt": 1})
    result.orbit.sel(scheme="neds")
    bifsweep.plot(result)

Each function runs the command of its name in a process of its own. Its keywords are that command's
options, with _ for -; `bifsweep.options("run")` lists them. Bad input raises ValueError.
"""

from ._commands import audit, continuation, explain, open, options, plot, run
from ._display import Figure, Text
from ._program import BifsweepWarning
from ._tables import table

__all__ = ["BifsweepWarning", "Figure", "Text", "audit", "continuation", "explain", "open",
           "options", "plot", "run", "table"]
