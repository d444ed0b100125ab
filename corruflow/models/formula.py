"""The formula of a fitted law. The text that users read is the one that is evaluated.

It is arithmetic in Python's notation, and may end in definitions: `a / x where x = log(y); ...`.
Nothing but arithmetic is ever run, so a fits.json from a stranger is safe to load.
"""

import ast
import math
import operator
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from corruflow.errors import InputError

Slopes = dict[str, Any]
_Step = Callable[[dict[str, tuple[Any, Slopes]]], tuple[Any, Slopes]]
_LONGEST = 20_000

# Each function, and its derivative from its argument x and its value y.
_FUNCTIONS: dict[str, tuple[Callable[..., Any], Callable[..., Any]]] = {
    "exp": (np.exp, lambda x, y: y),
    "log": (np.log, lambda x, y: 1 / x),
    "tanh": (np.tanh, lambda x, y: 1 - y * y),
    "sin": (np.sin, lambda x, y: np.cos(x)),
    "cos": (np.cos, lambda x, y: -np.sin(x)),
    "tan": (np.tan, lambda x, y: 1 + y * y),
    "radians": (np.radians, lambda x, y: np.pi / 180),
}
# Each operator, and its derivatives by its operands a and b. None stands for 1.
_OPERATORS: dict[type, tuple[Any, Any, Any]] = {
    ast.Add: (operator.add, None, None),
    ast.Sub: (operator.sub, None, lambda a, b, y: -1.0),
    ast.Mult: (operator.mul, lambda a, b, y: b, lambda a, b, y: a),
    ast.Div: (np.divide, lambda a, b, y: 1 / b, lambda a, b, y: -y / b),
    ast.Pow: (np.power, lambda a, b, y: b * y / a, lambda a, b, y: y * np.log(a)),
}
_TEXTS: dict[type, str] = {
    ast.Add: "({} + {})",
    ast.Sub: "({} - {})",
    ast.Mult: "({} * {})",
    ast.Div: "({} / {})",
    ast.Pow: "pow({}, {})",
}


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
            parts = _parse(text)
            self._steps = {name: _compile(node) for name, node in parts.items()}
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
            for name, step in self._steps.items():
                known[name] = step(known)
        return known[""]

    def function_of(self, free: Sequence[str], values: Mapping[str, Any]) -> Callable[..., float]:
        """The formula as a quick function of single numbers, with all other names at `values`.

        It gives NaN where the arithmetic fails.

        >>> Formula("a * x ** n where x = re / 100").function_of(["re"], {"a": 3, "n": 2})(200.0)
        12.0
        """
        arguments = [f"x{place}" for place in range(len(free))]
        known: dict[str, float | str] = {name: float(values[name]) for name in self.names - {*free}}
        known |= {"pi": math.pi} | dict(zip(free, arguments, strict=True))
        lines = [f"def function({', '.join(arguments)}):"]
        for place, (name, node) in enumerate(_parse(self.text).items()):
            known[name] = _folded(node, known)
            if isinstance(known[name], str):
                lines.append(f"    y{place} = {known[name]}")
                known[name] = f"y{place}"
        # Nothing of the formula's own text is run: only numbers, operators and the names above.
        scope = {name: getattr(math, name) for name in (*_FUNCTIONS, "pow", "inf", "nan")}
        try:
            exec("\n".join([*lines, f"    return {known['']}"]), scope)
        except (SyntaxError, RecursionError, MemoryError):  # nested too deeply for Python
            return lambda *numbers: math.nan

        def guarded(*numbers: float) -> float:
            try:
                return float(scope["function"](*numbers))
            except (ArithmeticError, ValueError):
                return math.nan

        return guarded


@lru_cache(maxsize=256)
def simplified(text: str, zeros: frozenset[str] = frozenset()) -> Formula:
    """The formula without the terms that vanish when these names are 0.

    >>> simplified("a * exp(b * x) / re ** (n + m * x) where x = log(y)", frozenset("bm")).text
    'a / re ** n'
    """
    kept: dict[str, ast.expr] = {}
    trivial: dict[str, ast.expr] = dict.fromkeys(zeros, ast.Constant(0))
    for name, node in _parse(text).items():
        node = _reduce(node, trivial)
        (trivial if name and isinstance(node, ast.Constant | ast.Name) else kept)[name] = node
    main = kept.pop("")
    needed = _names(main)
    for name, node in reversed(kept.items()):
        needed |= _names(node) if name in needed else set()
    where = "; ".join(f"{name} = {ast.unparse(kept[name])}" for name in kept if name in needed)
    return Formula(ast.unparse(main) + (f" where {where}" if where else ""))


def _parse(text: str) -> dict[str, ast.expr]:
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


def _compile(node: ast.expr) -> _Step:
    match node:
        case ast.Constant(value=int() | float() as number):
            constant = np.float64(number)
            return lambda known: (constant, {})
        case ast.Name(id="pi"):
            return _compile(ast.Constant(np.pi))
        case ast.Name(id=name):
            return lambda known: known[name]
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return _operation(ast.Sub, _compile(ast.Constant(0)), _compile(operand))
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            return _operation(type(op), _compile(left), _compile(right))
        case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]) if name in _FUNCTIONS:
            return _call(name, _compile(argument))
    raise ValueError


def _folded(node: ast.expr, known: Mapping[str, float | str]) -> float | str:
    """A number if all its names are numbers, or else Python's text for what is left."""
    match node:
        case ast.Name(id=name):
            return known[name]
        case ast.UnaryOp(operand=operand):
            return _folded(ast.BinOp(ast.Constant(0), ast.Sub(), operand), known)
        case ast.Call(func=ast.Name(id=name), args=operands):
            function, text = _FUNCTIONS[name][0], name + "({})"
        case ast.BinOp(left=left, op=op, right=right):
            function, text, operands = _OPERATORS[type(op)][0], _TEXTS[type(op)], [left, right]
        case _:
            return float(ast.literal_eval(node))
    parts = [_folded(operand, known) for operand in operands]
    if any(isinstance(part, str) for part in parts):
        return text.format(*parts)
    with np.errstate(all="ignore"):
        return float(function(*parts))


def _call(name: str, argument: _Step) -> _Step:
    function, derivative = _FUNCTIONS[name]

    def step(known: dict[str, tuple[Any, Slopes]]) -> tuple[Any, Slopes]:
        x, slopes = argument(known)
        y = function(x)
        return y, _chained(slopes, derivative, x, y)

    return step


def _operation(kind: type, left: _Step, right: _Step) -> _Step:
    function, by_left, by_right = _OPERATORS[kind]

    def step(known: dict[str, tuple[Any, Slopes]]) -> tuple[Any, Slopes]:
        (a, of_a), (b, of_b) = left(known), right(known)
        y = function(a, b)
        if not (of_a or of_b):
            return y, {}
        slopes = _chained(of_a, by_left, a, b, y)
        for name, slope in _chained(of_b, by_right, a, b, y).items():
            slopes[name] = slopes[name] + slope if name in slopes else slope
        return y, slopes

    return step


def _chained(slopes: Slopes, derivative: Callable[..., Any] | None, *at: Any) -> Slopes:
    if not slopes or derivative is None:
        return dict(slopes)
    factor = derivative(*at)
    return {name: slope * factor for name, slope in slopes.items()}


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
