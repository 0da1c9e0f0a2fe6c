"""Puts a model, however it is given, where the program can read it."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

Model = str | os.PathLike[str] | Mapping[Any, Any]

NAME = r"[^\W\d]\w*"
NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"


def with_model(model: Model | None, words: list[str], folder: Path) -> list[str]:
    """`words`, and those that name the model."""
    if model is None:
        return words
    if isinstance(model, os.PathLike):
        return [f"--model={os.path.join(os.curdir, model)}", *words]
    if isinstance(model, Mapping):
        model, words = _text_of(model, words)
    elif not isinstance(model, str):
        raise ValueError("a model is a name, a path, .ode text or a dict of equations, not a "
                         + type(model).__name__)
    elif os.path.exists(model) or not re.search(r"[=\n<]", model) or re.fullmatch(
            r".*\.(ode|xml|sbml)", model):
        return [f"--model={model}", *words]
    path = folder / ("model.xml" if model.lstrip().startswith("<") else "model.ode")
    path.write_text(model.lstrip() if path.suffix == ".xml" else model, "utf-8")
    return [f"--model={path}", *words]


def _formula(value: Any) -> str:
    if type(value).__module__.startswith("sympy") or hasattr(value, "free_symbols"):
        from ._sympy import formula_of  # Only those who use SymPy need have it.
        return formula_of(value)
    return " ".join(str(value).split())


def _text_of(equations: Mapping[Any, Any], words: list[str]) -> tuple[str, list[str]]:
    """The parameters are those names in the formulas that `set` or `vary` gives values."""
    lines = []
    declared = {"dt"}
    used: set[str] = set()
    for key, value in equations.items():
        left, right = _formula(key), _formula(value)
        lines.append(f"{left}' = {right}" if re.fullmatch(NAME, left) else f"{left} = {right}")
        declared.update(re.findall(NAME, re.sub(r"^d(\w+) */ *dt$", r"\1", left)))
        used.update(re.findall(rf"\b{NAME}", right))

    parameters: dict[str, str] = {}
    for word in words:
        if word.startswith(("--set=", "--vary=")):
            given = re.findall(rf"\b({NAME}) *= *({NUMBER})", word.split("=", 1)[1])
            parameters |= {name: value for name, value in given if name in used - declared}
    lines += [f"par {name}={value}" for name, value in parameters.items()]
    spent = {f"--set={name}={value}" for name, value in parameters.items()}
    return "\n".join(lines) + "\n", [word for word in words if word not in spent]
