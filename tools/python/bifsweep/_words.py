"""Spells keywords as options. Which options there are, only the program knows."""

import os
from collections.abc import Iterable, Iterator, Mapping
from numbers import Integral, Real
from typing import Any


def option_words(command: str, options: Mapping[str, Any]) -> Iterator[str]:
    for keyword, given in options.items():
        option = "--" + keyword.replace("_", "-")
        value = _plain(given)
        if value is True:
            yield option
        elif isinstance(value, Mapping):
            yield from (f"{option}={name}={_spelled(command, option, each)}"
                        for name, each in value.items())
        elif isinstance(value, (list, tuple)) and all(_is_assignment(each) for each in value):
            yield from (f"{option}={each}" for each in value)
        elif value is not None and value is not False:
            text = _spelled(command, option, value)
            yield from [f"{option}={text}"] if text else [option, ""]


def _is_assignment(value: Any) -> bool:
    return isinstance(value, str) and "=" in value


def _plain(value: Any) -> Any:
    """NumPy's, pandas' and xarray's arrays and scalars as lists and numbers."""
    if hasattr(value, "to_numpy"):
        value = value.to_numpy()
    return value.tolist() if hasattr(value, "tolist") else value


def _spelled(command: str, option: str, given: Any) -> str:
    value = _plain(given)
    if isinstance(value, str) or not isinstance(value, Iterable):
        return _single(option, value)
    items = list(value)
    if option == "--vary" and command != "continue":
        if isinstance(value, tuple) and len(items) == 3 and isinstance(items[2], Integral):
            raise ValueError(f"vary: {value} could be three values or a range; write {items} for "
                             f"the values, or '{':'.join(map(str, items))}' for the range")
        separator = ","
    elif len(items) == 2 and all(isinstance(item, Real) for item in items):
        separator = "x" if option == "--size" else ":"
    else:
        separator = ","
    return separator.join(_single(option, item) for item in items)


def _single(option: str, value: Any) -> str:
    if isinstance(value, float):
        return float.__repr__(value)  # The shortest digits that read back as the same bits.
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Integral):
        return str(int(value))
    if getattr(value, "is_Symbol", False):
        return str(value)
    try:
        return repr(float(value))
    except TypeError:
        raise ValueError(f"{option}: expected a number or text, not {value!r:.60}") from None
