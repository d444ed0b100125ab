"""The formula of a fitted law. The text that users read is the one that is evaluated.

It is arithmetic in Python's notation, and may end in definitions: `a / x where x = log(y); ...`.
Nothing but arithmetic is ever run, so a fits.json from a stranger is safe to load.
"""

import ast
import math
import operator
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import lru_cache
from itertools import repeat
from typing import Any

import numpy as np

from corruflow.errors import InputError

Slopes = dict[str, Any]
_Term = float | str | tuple[Any, ...]
"""A number, a name, or a key of `_OPERATIONS` followed by its operands."""
_LONGEST = 20_000

# Each operation: its function, its text in Python, and its derivative by each operand. A derivative
# is given the operands and the value y. None stands for 1.
_OPERATIONS: dict[Any, tuple[Any, ...]] = {
    "exp": (np.exp, "exp({})", lambda x, y: y),
    "log": (np.log, "log({})", lambda x, y: 1 / x),
    "tanh": (np.tanh, "tanh({})", lambda x, y: 1 - y * y),
    "sin": (np.sin, "sin({})", lambda x, y: np.cos(x)),
    "cos": (np.cos, "cos({})", lambda x, y: -np.sin(x)),
    "tan": (np.tan, "tan({})", lambda x, y: 1 + y * y),
    "radians": (np.radians, "radians({})", lambda x, y: np.pi / 180),
    ast.Add: (operator.add, "({} + {})", None, None),
    ast.Sub: (operator.sub, "({} - {})", None, lambda a, b, y: -1.0),
    ast.Mult: (operator.mul, "({} * {})", lambda a, b, y: b, lambda a, b, y: a),
    ast.Div: (np.divide, "({} / {})", lambda a, b, y: 1 / b, lambda a, b, y: -y / b),
    ast.Pow: (np.power, "pow({}, {})", lambda a, b, y: b * y / a, lambda a, b, y: y * np.log(a)),
}
_SCOPE = (*(name for name in _OPERATIONS if isinstance(name, str)), "pow", "inf", "nan")


class Formula:
    """
    >>> formula = Formula("a * x ** n where x = re / 100")
    >>> value, slopes = formula.evaluate({"a": 3, "n": 2, "re": 200}, by=["a"])
    >>> float(value), float(slopes["a"]), sorted(formula.names)
    (12.0, 4.0, ['a', 'n', 're'])
    """

    def __init__(self, text: str):
        self.text = text
        try:
            if len(text) > _LONGEST:
                raise ValueError
            parts = parts_of(text)
            self._terms = {name: _term(node) for name, node in parts.items()}
        except (SyntaxError, ValueError, OverflowError, RecursionError, MemoryError):
            raise InputError(
                f"is {text[:60]!r}, which is not plain arithmetic", "formula"
            ) from None
        self.names: set[str] = set()
        for name, node in reversed(parts.items()):
            self.names = self.names - {name} | _names(node)

    def evaluate(self, values: Mapping[str, Any], by: Collection[str] = ()) -> tuple[Any, Slopes]:
        """The value, and its derivatives by the given names."""
        known = {
            name: (np.asarray(values[name], float)[()], {name: 1.0} if name in by else {})
            for name in self.names
        }
        with np.errstate(all="ignore"):
            for name, term in self._terms.items():
                known[name] = _evaluated(term, known)
        return known[""]

    def function_of(self, free: Sequence[str], values: Mapping[str, Any]) -> Callable[..., float]:
        """The formula as a quick function of single numbers, with all other names at `values`.

        It gives NaN where the arithmetic fails.

        >>> Formula("a * x ** n where x = re / 100").function_of(["re"], {"a": 3, "n": 2})(200.0)
        12.0
        """
        function = self._compiled(free, values, math)

        def guarded(*numbers: float) -> float:
            try:
                return float(function(*numbers))
            except (ArithmeticError, ValueError):
                return math.nan

        return guarded

    def array_function_of(
        self, free: Sequence[str], values: Mapping[str, Any]
    ) -> Callable[..., Any]:
        """The same as a function of arrays."""
        function = np.errstate(all="ignore")(self._compiled(free, values, np))
        return lambda *arrays: function(*(np.asarray(array, float)[()] for array in arrays))

    def _compiled(self, free: Sequence[str], values: Mapping[str, Any], library: Any) -> Any:
        arguments = [f"x{place}" for place in range(len(free))]
        known: dict[str, float | str] = {name: float(values[name]) for name in self.names - {*free}}
        known |= dict(zip(free, arguments, strict=True))
        lines = [f"def function({', '.join(arguments)}):"]
        for place, (name, term) in enumerate(self._terms.items()):
            with np.errstate(all="ignore"):
                known[name] = _folded(term, known)
            if isinstance(known[name], str):
                lines.append(f"    y{place} = {known[name]}")
                known[name] = f"y{place}"
        # Nothing of the formula's own text is run: only numbers, operators and these names.
        scope = {name: getattr(library, name) for name in _SCOPE}
        try:
            exec("\n".join([*lines, f"    return {known['']}"]), scope)
        except (SyntaxError, RecursionError, MemoryError):  # nested too deeply for Python
            return lambda *given: self.evaluate({**values, **dict(zip(free, given, strict=True))})[
                0
            ]
        return scope["function"]


@lru_cache(maxsize=256)
def simplified(text: str, zeros: frozenset[str] = frozenset()) -> Formula:
    """The formula without the terms that vanish when these names are 0.

    >>> simplified("a * exp(b * x) / re ** (n + m * x) where x = log(y)", frozenset("bm")).text
    'a / re ** n'
    """
    kept: dict[str, ast.expr] = {}
    trivial: dict[str, ast.expr] = dict.fromkeys(zeros, ast.Constant(0))
    for name, node in parts_of(text).items():
        node = _reduce(node, trivial)
        (trivial if name and isinstance(node, ast.Constant | ast.Name) else kept)[name] = node
    main = kept.pop("")
    needed = _names(main)
    for name, node in reversed(kept.items()):
        needed |= _names(node) if name in needed else set()
    where = "; ".join(f"{name} = {ast.unparse(kept[name])}" for name in kept if name in needed)
    return Formula(ast.unparse(main) + (f" where {where}" if where else ""))


def parts_of(text: str) -> dict[str, ast.expr]:
    """The definitions in order, then the formula itself under the name ''."""
    main, _, where = text.partition(" where ")
    parts = [part.split("=") for part in where.split(";") if part.strip()]
    return {
        name.strip(): ast.parse(body.strip(), mode="eval").body
        for name, body in [*parts, ("", main)]
    }


def _names(node: ast.expr) -> set[str]:
    calls = {id(item.func) for item in ast.walk(node) if isinstance(item, ast.Call)}
    names = {i.id for i in ast.walk(node) if isinstance(i, ast.Name) and id(i) not in calls}
    return names - {"pi"}


def _term(node: ast.expr) -> _Term:
    match node:
        case ast.Constant(value=int() | float() as number):
            return float(number)
        case ast.Name(id=name):
            return math.pi if name == "pi" else name
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return ast.Sub, 0.0, _term(operand)
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATIONS:
            return type(op), _term(left), _term(right)
        case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]) if name in _OPERATIONS:
            return name, _term(argument)
    raise ValueError


def _evaluated(term: _Term, known: Mapping[str, tuple[Any, Slopes]]) -> tuple[Any, Slopes]:
    if not isinstance(term, tuple):
        return known[term] if isinstance(term, str) else (np.float64(term), {})
    function, _, *derivatives = _OPERATIONS[term[0]]
    operands, inner = zip(*map(_evaluated, term[1:], repeat(known)), strict=True)
    y, slopes = function(*operands), Slopes()
    for derivative, of_operand in zip(derivatives, inner, strict=True) if any(inner) else ():
        factor = derivative(*operands, y) if of_operand and derivative else None
        for name, slope in of_operand.items():
            slope = slope if factor is None else slope * factor
            slopes[name] = slopes[name] + slope if name in slopes else slope
    return y, slopes


def _folded(term: _Term, known: Mapping[str, float | str]) -> float | str:
    """A number if all its names are numbers, or else Python's text for what is left."""
    if not isinstance(term, tuple):
        return known[term] if isinstance(term, str) else term
    function, text, *_ = _OPERATIONS[term[0]]
    parts = list(map(_folded, term[1:], repeat(known)))
    is_open = any(isinstance(part, str) for part in parts)
    return str(text.format(*parts)) if is_open else float(function(*parts))


def _reduce(node: ast.expr, trivial: Mapping[str, ast.expr]) -> ast.expr:
    match node:
        case ast.Name(id=name):
            return trivial.get(name, node)
        case ast.UnaryOp():
            return ast.UnaryOp(node.op, _reduce(node.operand, trivial))
        case ast.Call(func=ast.Name(id=name), args=[argument]):
            inner = _reduce(argument, trivial)
            vanishes = name == "exp" and isinstance(inner, ast.Constant) and inner.value == 0
            return ast.Constant(1) if vanishes else ast.Call(node.func, [inner], [])
        case ast.BinOp():
            return _reduce_pair(_reduce(node.left, trivial), node.op, _reduce(node.right, trivial))
    return node


def _reduce_pair(left: ast.expr, op: ast.operator, right: ast.expr) -> ast.expr:
    match getattr(left, "value", None), op, getattr(right, "value", None):
        case (0, ast.Mult() | ast.Div(), _) | (_, ast.Mult(), 0):
            return ast.Constant(0)
        case (_, ast.Pow(), 0):
            return ast.Constant(1)
        case (0, ast.Add(), _) | (1, ast.Mult(), _):
            return right
        case (_, ast.Add() | ast.Sub(), 0) | (_, ast.Mult() | ast.Div() | ast.Pow(), 1):
            return left
    return ast.BinOp(left, op, right)
