"""The forms that laws are fitted in. Each is one smooth expression, so it has no jump in Re."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import NDArray

from corruflow.models.dimensions import POWER_LAW, ROWS
from corruflow.models.laws.ties import LEAST_PRANDTL_SPAN, inseparable

Floats = NDArray[np.float64]
Variables = Mapping[str, Floats]

_FREE = 20.0
WIDTHS = {"width_m": 10.0, "width_over_pitch": 1000.0, ROWS: 2000.0}
"""The variables that enter as 1/W, and a value of each that is as good as endless."""
SIDE_CUT = "between = sin(pi * rows) ** 2 / rows; past = sin(2 * pi * rows) / rows"
"""Where a band's side cuts: midway between two rows of contacts, or just past one."""


@dataclass(frozen=True)
class Coefficient:
    start: float
    spread: float = _FREE
    """How far from the start it is likely to lie; for a positive one, in its logarithm."""
    positive: bool = False
    order: int = 0
    """Above 0 for a correction, which starts at 0 and goes if the data do not support it."""
    measured: bool = False
    """Whether its start was measured beforehand, so that it needs no point of its own."""


@dataclass
class Form:
    text: str = ""
    coefficients: dict[str, Coefficient] = field(default_factory=dict)
    simpler: tuple[frozenset[str], ...] = ()
    """Coefficients that may be set to 0 together, which removes a whole term."""
    least_scatter: float = 0.01
    """Of the points' uncertainties. A flexible form must not take a close fit for exact data."""
    most: int | None = None
    """If it has more coefficients than this, the least significant corrections go."""

    def scale(self, name: str, start: float, spread: float = _FREE) -> str:
        self.coefficients[name] = Coefficient(start, spread, positive=True)
        return name

    def free(self, name: str, start: float, spread: float = _FREE) -> str:
        self.coefficients[name] = Coefficient(start, spread)
        return name

    def measured(self, name: str, start: float, spread: float) -> str:
        self.coefficients[name] = Coefficient(start, spread, measured=True)
        return name

    def correction(
        self, name: str, spread: float, *, order: int = 2, supported: bool = True
    ) -> str:
        if not supported:
            return "0"
        self.coefficients[name] = Coefficient(0, spread, order=order)
        return name


Shape = Callable[[Variables, Floats, str], Form]


@dataclass(frozen=True)
class Axis:
    """A swept dimension, as a number that is 0 in the middle of its range."""

    symbol: str
    definition: str
    levels: int
    reach: float = 1.0
    """How far from 0 it goes, if less than 1. A narrow range may still hold a sharp bend."""


def level_numbers(values: Floats) -> NDArray[np.intp]:
    """A number for each value. Repeats that only scatter about one setting share theirs.

    >>> level_numbers(np.array([1000, 505, 1030, 500, 2000])).tolist()
    [1, 0, 1, 0, 2]
    """
    distinct, places = np.unique(values, return_inverse=True)
    if distinct[0] <= 0:
        return places
    factor = max(1.02, (distinct[-1] / distinct[0]) ** (1 / 30))
    firsts = [0]
    while (beyond := int(np.searchsorted(distinct, factor * distinct[firsts[-1]]))) < len(distinct):
        firsts.append(beyond)
    return np.searchsorted(firsts, places, side="right") - 1


def levels(values: Floats) -> int:
    """How many values differ by enough to tell a slope from noise."""
    return int(level_numbers(values).max()) + 1


def holding_prandtl(shape: Shape, x: Variables, y: Floats, quantity: str) -> Form:
    """The shape's form; but where Pr only follows other variables, Nu goes with its cube root."""
    if "prandtl" not in inseparable(x):
        return shape(x, y, quantity)
    rest = {name: values for name, values in x.items() if name != "prandtl"}
    if quantity == "colburn_j":
        return shape(rest, y, quantity)
    form = shape(rest, y / np.cbrt(x["prandtl"]), quantity)
    main, where, definitions = form.text.partition(" where ")
    form.text = f"({main}) * prandtl ** (1 / 3){where}{definitions}"
    return form


def power_law(x: Variables, y: Floats, quantity: str) -> Form:
    form = Form()
    text = f"{form.scale('c', _typical(y))} * reynolds ** {form.free('n', 0)}"
    form.text = text + _prandtl_power(form, x, quantity)
    return form


def two_term_law(x: Variables, y: Floats, quantity: str) -> Form:
    """Creeping flow and inertia; for heat, a developed and a boundary-layer part."""
    if quantity in ("nusselt", "colburn_j"):
        form, nusselt = Form(), _nusselt(x, y, quantity)
        text = f"{form.scale('a', 0.8 * nusselt.min())} + "
        text += f"{form.scale('c', 0.3 * np.min(nusselt / np.sqrt(x['reynolds'])))}"
        text += f" * reynolds ** {form.free('n', 0.5, 1)}{_prandtl_power(form, x, 'nusselt')}"
        form.text = f"({text}){_to_colburn(x, quantity)}"
        return form
    form = Form("a / reynolds + c / reynolds ** n")
    form.scale("a", 0.8 * np.min(y * x["reynolds"]))
    form.scale("c", 0.5 * np.min(y * x["reynolds"] ** 0.25))
    form.free("n", 0.25, 2)
    return form


def cell_law(x: Variables, y: Floats, quantity: str) -> Form:
    form = Form("a / reynolds_cell + c * tan(radians(angle_deg)) / reynolds_cell ** 0.25")
    form.scale("a", np.min(y * x["reynolds_cell"]))
    form.scale("c", 0.5 * np.min(y * x["reynolds_cell"] ** 0.25))
    return form


def general_law(x: Variables, y: Floats, quantity: str) -> Form:
    """A law over every variable: Re, Pr and the swept dimensions."""
    axes = _axes(x)
    if quantity == "mass_transfer_ratio":
        form = _ratio_law(x, axes)
    elif levels(x["reynolds"]) < 3:
        form = _response_surface(x, y, quantity, axes)
    elif quantity in ("nusselt", "colburn_j"):
        form = _heat_law(x, y, quantity, axes)
    else:
        form = _friction_law(x, y, axes)
    main, _, where = form.text.partition(" where ")
    definitions = [f"{axis.symbol} = {axis.definition}" for axis in [*axes, _flow_axis(x)]]
    if ROWS in x:
        cut = _side_cut(form, x, quantity)
        definitions += [f"rows = {ROWS}", SIDE_CUT, f"side = {cut}"]
        if quantity == "mass_transfer_ratio":
            where += " + side"
        else:
            main = f"{main} * exp(side)"
    form.text = f"{main} where {'; '.join([*definitions, where])}"
    form.least_scatter = 0.3
    return form


def mixing_law(x: Variables, y: Floats, quantity: str) -> Form:
    """A product of powers of Re, Sc and the dimensions, bent where the points show it."""
    axes = _axes(x, endless=False)
    form = _response_surface(x, y, quantity, axes)
    definitions = (f"{axis.symbol} = {axis.definition}" for axis in [*axes, _flow_axis(x)])
    form.text += f" where {'; '.join(definitions)}"
    return form


def _side_cut(form: Form, x: Variables, quantity: str) -> str:
    """A band over its neighbours of whole rows.

    The starts are those of benchmarks.side_cut in steady flow, and of the atlas's bands above it.
    """

    def fast(name: str, start: float) -> str:
        if x["reynolds"].max() < 200:
            return "0"
        return f"{form.measured(name, start, 0.15)} / (1 + (300 / reynolds) ** 2)"

    if quantity == "mass_transfer_ratio":
        between = f"{form.measured('cut', 0.05, 0.03)} + {fast('cut_fast', 0.1)}"
        past = form.measured("skew", 0, 0.05)
    elif quantity in ("nusselt", "colburn_j"):
        between = f"{form.measured('cut', -0.14, 0.05)} / (1 + (reynolds / 30) ** 2)"
        between += f" + {fast('cut_fast', 0.4)}"
        past = form.measured("skew", -0.06, 0.04)
    else:
        between = f"{form.measured('cut', 0.3, 0.08)} + {fast('cut_fast', 0.3)}"
        past = f"{form.measured('skew', 0.07, 0.05)} + {form.measured('skew_s', 0.24, 0.08)} * s"
        past += f" + {fast('skew_fast', 0.25)}"
    return f"({between}) * between + ({past}) * past"


def _axes(x: Variables, *, endless: bool = True) -> list[Axis]:
    """`endless` says whether the quantity has a limit as the width grows."""
    axes, held = [], inseparable(x)
    for number, name in enumerate((n for n in x if n not in ("reynolds", "prandtl", ROWS)), 1):
        values, reach, count = x[name], 1.0, 1 if name in held else levels(x[name])
        if name == "angle_deg":
            # The cell is its own mirror image, so it depends on the angle through cos 2β.
            symbol, definition = "s", "-cos(radians(2 * angle_deg))"
        elif name == POWER_LAW:
            # The apparent viscosity is the shear rate to the power n.
            symbol, definition = f"x{number}", f"2 * ({name} - {values.mean():.2g})"
        elif name in WIDTHS and endless:
            # The sides' share of the flow goes as 1/W. With no higher power, it holds to any width.
            symbol, definition, count = "w", f"{_typical(values):.3g} / {name} - 1", min(count, 2)
        elif values.min() > 0:
            symbol, definition = f"x{number}", f"log({name} / {_typical(values):.3g})"
            reach = min(max(math.log(values.max() / values.min()) / 2, 0.3), 1)
        else:
            symbol, definition = f"x{number}", f"2 * {name} / {abs(values).max() or 1:.3g} - 1"
        axes.append(Axis(symbol, definition, count, reach))
    return axes


def _flow_axis(x: Variables) -> Axis:
    return Axis("r", f"log(reynolds / {_typical(x['reynolds']):.3g})", levels(x["reynolds"]))


def _linear(form: Form, prefix: str, axes: list[Axis], spread: float, order: int = 0) -> str:
    terms = ["0"]
    for axis in axes:
        if axis.levels > 1:
            name = f"{prefix}_{axis.symbol}"
            form.coefficients[name] = Coefficient(0, spread, order=order)
            terms.append(f"{name} * {axis.symbol}")
    return " + ".join(terms)


def _curved(form: Form, prefix: str, axes: list[Axis], spread: float, degree: int = 2) -> str:
    terms = ["0"]
    for chosen in combinations_with_replacement(axes, degree):
        if all(axis.levels > chosen.count(axis) for axis in chosen):
            symbols = [axis.symbol for axis in chosen]
            reach = math.prod(axis.reach for axis in chosen)
            name = form.correction(f"{prefix}_{''.join(symbols)}", spread / reach, order=degree)
            terms.append(" * ".join([name, *symbols]))
    return " + ".join(terms)


def _bends(form: Form, prefix: str, axes: list[Axis], spread: float) -> str:
    """All second powers, and the third of each dimension that has levels to spare."""
    many = [axis for axis in axes if axis.levels > 4 and axis.symbol != "s"]
    cubes = [_curved(form, prefix, [axis], spread / 2, 3) for axis in many]
    return " + ".join([_curved(form, prefix, axes, spread), *cubes])


def _friction_law(x: Variables, y: Floats, axes: list[Axis]) -> Form:
    form, reynolds, flow = Form(), x["reynolds"], _flow_axis(x)
    creeping = 0.8 * _typical((y * reynolds)[reynolds <= np.quantile(reynolds, 0.2)])
    angle = [axis for axis in axes if axis.symbol == "s" and axis.levels > 1]
    width = [axis for axis in axes if axis.symbol == "w"]
    others = [axis for axis in axes if axis not in (*angle, *width)]
    if angle:
        # A porous medium: its permeabilities along and across the furrows' mean line add.
        along, across = form.scale("a_0", creeping / 2, 2), form.scale("a_90", creeping * 2, 2)
        viscous = f"2 / ((1 - s) / {along} + (1 + s) / {across})"
    else:
        viscous = form.scale("a", creeping, 3)
    viscous += f" * exp({_linear(form, 'a', others, 2)} + {_bends(form, 'a', axes, 0.3)})"
    viscous += f" * (1 + {_linear(form, 'a', width, 2)})"
    before = set(form.coefficients)
    fastest = reynolds >= np.quantile(reynolds, 0.8)
    inertial = (
        f"{form.scale('c', 0.4 * _typical((y * reynolds**0.2)[fastest]), 3)}"
        f" * (1 + {_linear(form, 'c', width, 2)})"
        f" * exp({_linear(form, 'c', [*angle, *others], 2)} + {_curved(form, 'c', axes, 0.5)}"
        f" + {_curved(form, 'c', angle, 0.3, 3)}"
        f" + ({_linear(form, 'n', axes, 0.15, 2)} + {_linear(form, 'n', [flow], 0.02, 2)}) * r"
        f" + {_transition(form, x, angle)}) / reynolds ** {form.free('n', 0.2, 0.3)}"
    )
    blend = form.correction("k", 0.3, order=1, supported=flow.levels > 3)
    form.simpler = (frozenset(form.coefficients.keys() - before),)
    form.text = (
        f"(viscous ** p + inertial ** p) ** (1 / p) where viscous = {viscous} / reynolds; "
        f"inertial = {inertial}; p = exp({blend})"
    )
    return form


def _transition(form: Form, x: Variables, angle: list[Axis]) -> str:
    """A smooth step where the flow turns unsteady, for data that reach well past it."""
    if x["reynolds"].max() < 500 or levels(x["reynolds"]) < 6:
        return "0"
    height = f"{form.correction('t', 0.3)} + {_linear(form, 't', angle, 0.3, 2)}"
    onset = f"{form.scale('onset', 300, 1)}) + {_linear(form, 'onset', angle, 1, 2)}"
    return f"({height}) * tanh(2 * (log(reynolds / {onset}))"


def _heat_law(x: Variables, y: Floats, quantity: str, axes: list[Axis]) -> Form:
    """Nu is level in creeping flow and then a power of Re Pr, which rises once the flow mixes."""
    form, reynolds = Form(), x["reynolds"]
    level = f"{form.scale('a', min(0.9 * _nusselt(x, y, quantity).min(), 8), 3)}"
    level += f" * exp({_linear(form, 'a', axes, 1)} + {_bends(form, 'a', axes, 0.2)})"
    before = set(form.coefficients)
    slow = f"{form.free('m', 0.25, 0.2)} + {_linear(form, 'm', axes, 0.15, 1)}"
    power, mixed = slow, "1"
    if reynolds.min() < 40:
        fast = f"{form.free('m_mixed', 0.3, 0.15)} + {_linear(form, 'm_mixed', axes, 0.1, 2)}"
        middle = f"{form.scale('mixing', 40, 0.7)}"
        mixed = f"1 / (1 + ({middle} / reynolds) ** 3)"
        power = f"({slow}) * (1 - mixed) + ({fast}) * mixed"
    peclet = "reynolds * prandtl" if "prandtl" in x else "reynolds"
    if reynolds.max() <= 300:
        eddies = f"reynolds ** {form.correction('n', 0.1, supported=_spans_prandtl(x))}"
    else:
        steep = f"{form.free('n', 0.2, 0.3)} + {_linear(form, 'n', axes, 0.2, 1)}"
        eddies = f"(1 + (reynolds / {form.scale('eddies', 300, 1)}) ** 2) ** (({steep}) / 2)"
    knee = form.scale("peclet", 20, 1.5)
    form.simpler = (frozenset(form.coefficients.keys() - before),)
    form.text = (
        f"level * (1 + {peclet} / {knee}) ** power * {eddies}{_to_colburn(x, quantity)} "
        f"where level = {level}; mixed = {mixed}; power = {power}"
    )
    return form


def _nusselt(x: Variables, y: Floats, quantity: str) -> Floats:
    return y * x["reynolds"] * x.get("prandtl", 1) ** (1 / 3) if quantity == "colburn_j" else y


def _to_colburn(x: Variables, quantity: str) -> str:
    if quantity != "colburn_j":
        return ""
    return " / reynolds" + (" / prandtl ** (1 / 3)" if "prandtl" in x else "")


def _response_surface(x: Variables, y: Floats, quantity: str, axes: list[Axis]) -> Form:
    """For one or two Reynolds numbers, which cannot tell two terms apart."""
    form, flow = Form(), _flow_axis(x)
    swept = [*axes, flow]
    form.text = (
        f"{form.scale('c', _typical(y))}"
        f" * exp({_linear(form, 'c', swept, 3)} + {_bends(form, 'c', swept, 0.5)})"
    )
    form.text += _prandtl_power(form, x, quantity)
    return form


def _ratio_law(x: Variables, axes: list[Axis]) -> Form:
    """A share that passes from its creeping value to its inertial one, softly held in 0 to 1."""
    form, flow = Form(), _flow_axis(x)
    angle = [axis for axis in axes if axis.symbol == "s"]
    share = f"{form.free('a', 0.7, 0.3)} + {_linear(form, 'a', axes, 0.4)}"
    share += f" + {_curved(form, 'a', axes, 0.15)}"
    if flow.levels < 3:
        steps = f"z = {share} + {_linear(form, 'a', [flow], 0.3)}"
    else:
        fast = f"{form.free('b', 0.2, 0.15)} + {_linear(form, 'b', axes, 0.15, 1)}"
        if x["reynolds"].max() > 200:
            fast += f" + {_curved(form, 'b', angle, 0.3)} + {_curved(form, 'b', angle, 0.3, 3)}"
        middle = f"{form.scale('middle', 60, 1)} * exp({_linear(form, 'middle', axes, 0.5, 1)})"
        steep = f"{form.scale('k', 2, 0.5)} * exp({_linear(form, 'k', angle, 0.7, 1)})"
        steps = (
            f"creeping = {share}; inertial = {fast}; "
            f"z = inertial + (creeping - inertial) / (1 + (reynolds / ({middle})) ** ({steep}))"
        )
    form.text = f"log((1 + exp(40 * z)) / (1 + exp(40 * z - 40))) / 40 where {steps}"
    return form


def _prandtl_power(form: Form, x: Variables, quantity: str) -> str:
    """Where Pr hardly varies, Colburn's third stands in for a fitted power."""
    if _spans_prandtl(x):
        return f" * prandtl ** {form.free('m', 1 / 3 if quantity == 'nusselt' else 0)}"
    return " * prandtl ** (1 / 3)" if "prandtl" in x and quantity == "nusselt" else ""


def _spans_prandtl(x: Variables) -> bool:
    return "prandtl" in x and bool(np.ptp(np.log(x["prandtl"])) > LEAST_PRANDTL_SPAN)


def _typical(values: Floats) -> float:
    return float(np.exp(np.log(values).mean()))
