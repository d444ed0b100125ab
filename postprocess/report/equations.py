"""A law's formula, set as an equation with its numbers in place."""

import ast
from collections.abc import Mapping
from itertools import groupby
from typing import Any

from markupsafe import Markup, escape

from corruflow.models.laws.formula import Formula, parts_of
from corruflow.postprocess.report.formatting import SYMBOLS, name_of, number

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_Term = tuple[Markup, int]


def equations(entry: Mapping[str, Any]) -> list[Markup]:
    """The law itself, then the definitions of what it uses.

    >>> law = {"quantity": "nusselt", "formula": "c + n * x * x where x = reynolds ** k"}
    >>> [line.striptags() for line in equations(law | {"coefficients": {"c": 2, "n": -3, "k": 4}})]
    ['Nu = 2 − 3 x2', 'x = Re4']
    """
    parts, known, lines = parts_of(entry["formula"]), dict(entry["coefficients"]), []
    main = parts.pop("")
    for name, body in parts.items():
        if (formula := Formula(ast.unparse(body))).names <= known.keys():
            body = ast.parse(repr(float(formula.evaluate(known)[0])), mode="eval").body
        lines.append(_equation(name, body, known))
    return [_equation(entry["quantity"], main, known), *lines]


def symbol(name: str) -> Markup:
    if name not in SYMBOLS and ("_" in name or len(name) > 2):
        words = name_of(name)
        return Markup('<span class="word">{}</span>').format(
            f"({words})" if "/" in words else words
        )
    letter, _, index = SYMBOLS.get(name, f"{name[0]}_{name[1:]}").partition("_")
    main = Markup("<i>{}</i>").format(letter) if len(letter) == 1 else escape(letter)
    return main + Markup("<sub>{}</sub>").format(index) if index else main


def _equation(name: str, body: ast.expr, values: Mapping[str, float]) -> Markup:
    tree = _Numbered(values).visit(body)
    return Markup("{} = {}").format(symbol(name), _term(tree, inline=False)[0])


class _Numbered(ast.NodeTransformer):
    def __init__(self, values: Mapping[str, float]):
        self._values = values

    def visit_Name(self, node: ast.Name) -> ast.expr:
        return ast.Constant(self._values[node.id]) if node.id in self._values else node


def _term(node: ast.expr, *, inline: bool) -> _Term:
    """Its text, and how tightly that binds. In an exponent or a function, fractions are inline."""

    def inner(part: ast.expr, least: int = _SUM, *, inline: bool = inline) -> Markup:
        text, binding = _term(part, inline=inline)
        return text if binding >= least else Markup("({})").format(text)

    match node:
        case ast.Constant(value=int() | float() as value):
            mantissa, _, exponent = number(value).partition("e")
            if exponent:
                return Markup("{}×10<sup>{}</sup>").format(mantissa, exponent), _PRODUCT
            return escape(mantissa), _ATOM if value >= 0 else _PRODUCT
        case ast.Name(id=name):
            return symbol(name), _ATOM
        case ast.UnaryOp(operand=operand):
            return "−" + inner(operand, _PRODUCT), _PRODUCT
        case ast.Call(func=ast.Name(id="radians"), args=[argument]):
            return _term(argument, inline=inline)
        case ast.Call(func=ast.Name(id=name), args=[argument]):
            function = {"log": "ln"}.get(name, name)
            return Markup("{}({})").format(function, inner(argument, inline=True)), _POWER
        case ast.BinOp(left=left, op=ast.Add() | ast.Sub() as sign, right=right):
            subtracted = isinstance(sign, ast.Sub)
            text = inner(right, _PRODUCT if subtracted else _SUM)
            if text.startswith("−"):
                subtracted, text = not subtracted, text[1:]
            return inner(left) + (" − " if subtracted else " + ") + text, _SUM
        case ast.BinOp(op=ast.Mult()):
            return _product(node, inline=inline), _PRODUCT
        case ast.BinOp(left=left, op=ast.Div(), right=right) if inline:
            return inner(left, _PRODUCT) + "/" + inner(right, _POWER), _PRODUCT
        case ast.BinOp(left=left, op=ast.Div(), right=right):
            return _fraction(left, right), _PRODUCT
        case ast.BinOp(left=left, op=ast.Pow(), right=right):
            power = Markup("{}<sup>{}</sup>").format(inner(left, _ATOM), inner(right, inline=True))
            return power, _POWER
    raise ValueError(f"no way to set {ast.unparse(node)}")


def _fraction(top: ast.expr, bottom: ast.expr) -> Markup:
    if isinstance(top, ast.BinOp) and isinstance(top.op, ast.Div):
        return _fraction(top.left, ast.BinOp(top.right, ast.Mult(), bottom))
    above, below = (_term(part, inline=False) for part in (top, bottom))
    # A fraction cannot be broken across lines, and one of many storeys is hard to read.
    if len(above[0].striptags()) > 36 or "fraction" in above[0]:
        parts = [
            text if binding >= least else Markup("({})").format(text)
            for (text, binding), least in ((above, _PRODUCT), (below, _POWER))
        ]
        return Markup(" /&nbsp;").join(parts)
    fraction = Markup('<span class="fraction"><span>{}</span><span>{}</span></span>')
    return fraction.format(above[0], below[0])


def _product(node: ast.expr, *, inline: bool) -> Markup:
    text = Markup()
    for _, same in groupby(_factors(node), ast.dump):
        factor, *repeats = same
        if repeats:
            factor = ast.BinOp(factor, ast.Pow(), ast.Constant(len(repeats) + 1))
        part, binding = _term(factor, inline=inline)
        divided = isinstance(factor, ast.BinOp) and isinstance(factor.op, ast.Div)
        slashed = divided and not part.startswith('<span class="fraction"')
        if binding < _PRODUCT or slashed or (text and part.startswith("−")):
            part = Markup("({})").format(part)
        if text:
            text += " × " if part[0].isdigit() else " "
        text += part
    return text


def _factors(node: ast.expr) -> list[ast.expr]:
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
        return _factors(node.left) + _factors(node.right)
    return [node]
