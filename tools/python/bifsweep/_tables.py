"""The tables of a continuation as pandas frames."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

LEADING_COLUMNS = ("scheme", "type", "id")


def table(result: xr.Dataset, name: str = "bifurcation") -> pd.DataFrame:
    """A table of `continuation`'s result, such as "bifurcation", "branch" or "curve".

    The datasets whose names begin so are its columns. The varied parameters and the variables have
    a column each, under their own names, and codes are given as their meanings.
    """
    members = {str(key).removeprefix(f"{name}_"): array for key, array in result.data_vars.items()
               if str(key).startswith(f"{name}_") and array.ndim in (1, 2)}
    rows = {array.dims[0] for array in members.values()}
    if len(rows) != 1 or result.attrs.get("command", "continue") != "continue":
        raise ValueError(f"this result has no table '{name}'; those of continuation() include "
                         "'bifurcation', 'branch' and 'curve', and others have to_dataframe()")
    columns: dict[str, Any] = {}
    for member, array in members.items():
        if array.ndim == 1:
            columns[member] = _decoded(array)
            continue
        for label, values in zip(map(str, array[array.dims[1]].values), array.values.T):
            is_plain = member in ("parameter", "state") and label not in (*members, *columns)
            columns[label if is_plain else f"{member}_{label}"] = values
    order = sorted(columns, key=lambda column: column not in LEADING_COLUMNS)
    return pd.DataFrame(columns, index=result.indexes[rows.pop()])[order]


def _decoded(array: xr.DataArray) -> Any:
    if "flag_meanings" not in array.attrs:
        return array.values
    codes = np.atleast_1d(array.attrs["flag_values"])
    meanings = dict(zip(codes, array.attrs["flag_meanings"].split()))
    return [meanings.get(code, str(code)) for code in array.values]
