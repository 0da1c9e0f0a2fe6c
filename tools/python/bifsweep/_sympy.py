"""Prints SymPy's expressions as the formulas of a model file."""

from functools import reduce
from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter

SPELLINGS = {"Abs": "abs", "Max": "max", "Min": "min", "Mod": "mod", "floor": "flr",
             "ceiling": "ceil"}


class _Printer(StrPrinter):  # type: ignore[misc]
    """Comparisons bind tightest in a model file, so each of their sides gets brackets."""

    def _print(self, expr: Any, **settings: Any) -> str:
        kind = type(expr).__name__
        if isinstance(expr, (sympy.Symbol, AppliedUndef)):
            return self._name(expr)
        if isinstance(expr, (sympy.Float, sympy.NumberSymbol)):
            return repr(float(expr))
        if isinstance(expr, sympy.Atom) and not isinstance(expr, sympy.Rational):
            # SymPy's I would be read as a model's own I.
            raise ValueError(f"SymPy's {expr} is no real number; declare it as a Symbol")
        if kind in SPELLINGS:
            parts = [self._print(each) for each in expr.args]
            if len(parts) == 1:
                return f"{SPELLINGS[kind]}({parts[0]})"
            return reduce(lambda left, right: f"{SPELLINGS[kind]}({left}, {right})", parts)
        if isinstance(expr, sympy.Rel):
            return self._joined(expr.rel_op, expr.args)
        if isinstance(expr, (sympy.And, sympy.Or)):
            return self._joined("&" if kind == "And" else "|", expr.args)
        return str(super()._print(expr, **settings))

    def _name(self, expr: Any) -> str:
        if [str(each) for each in expr.args] not in ([], ["t"]):
            raise ValueError(f"{expr}: a function without a formula must be a variable, as x(t) is")
        return str(expr.name)

    def _joined(self, sign: str, operands: Any) -> str:
        return "(" + sign.join(f"({self._print(each)})" for each in operands) + ")"

    def _print_Not(self, expr: Any) -> str:
        return f"(not({self._print(expr.args[0])}))"

    def _print_Heaviside(self, expr: Any) -> str:
        argument = self._print(expr.args[0])
        at_zero = self._print(expr.subs(expr.args[0], 0))
        return f"(if(({argument})==0)then({at_zero})else(heav({argument})))"

    def _print_Piecewise(self, expr: Any) -> str:
        *cases, (otherwise, condition) = expr.args
        if condition != sympy.true:
            raise ValueError(f"{expr} needs a last case whose condition is True")
        text = self._print(otherwise)
        for value, condition in reversed(cases):
            text = f"(if({self._print(condition)})then({self._print(value)})else({text}))"
        return text

    def _print_Derivative(self, expr: Any) -> str:
        if [str(each) for each in expr.variables] != ["t"]:
            raise ValueError(f"{expr}: a model's equations are of first order in t")
        return self._print(expr.expr) + "'"


def formula_of(expression: Any) -> str:
    return str(_Printer().doprint(expression))
