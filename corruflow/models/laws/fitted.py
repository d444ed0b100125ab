"""A fitted law, as one entry of fits.json describes it."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, Self, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from corruflow.errors import InputError, under
from corruflow.geometry.chevron import Chevron
from corruflow.geometry.surface import Surface
from corruflow.models.dimensions import (
    POWER_LAW,
    ROWS,
    dimension_columns,
    ratio_parts,
    rows_per_pitch,
    unlabelled,
)
from corruflow.models.laws import FRICTION, HEAT, Point, SurfaceLaw, symbol_of, to_darcy_or_nusselt
from corruflow.models.laws.formula import Formula
from corruflow.models.laws.ranges import Caution, Limit, in_trial, record, warn
from corruflow.units import magnitude

TURBULENCE_MODELS = ("k-omega-sst", "realizable-k-epsilon")
_MEASURED = (None, "those of the table")
"""The `conventions` of a law that is not from CFD, in a file that lacks the key `computed`."""
_ON_A_DATASHEET = {"Re": "reynolds", "Pr": "prandtl", "angle": "angle_deg"}
_ROUNDING = 1e-4
Naming = Callable[[str], str]


class _Tie(NamedTuple):
    """A line that the fitted points keep to, within the box of their ranges."""

    variable: str
    others: str
    offset: Formula
    low: float
    high: float

    @classmethod
    def of(cls, entry: Mapping[str, Any]) -> Self:
        low, high = map(float, entry["range"])
        others = " and ".join(entry["with"])
        return cls(str(entry["variable"]), others, Formula(entry["offset"]), low, high)


class Law(SurfaceLaw):
    """A fitted law, called like a function with numbers or arrays. `load_law` returns one.

    Args:
        entry: One item of `laws` in fits.json, or in what `fit` returns.

    Attributes:
        name (str): The law's name, unique in its file. It begins with the friction factor that
            the law gives, even if the file holds the other.
        quantity (str): The column of results.csv that it gives, such as `friction_darcy`.
        formula (str): The expression, in Python's notation.
        coefficients (dict[str, float]): The fitted constants of the formula.
        variables (tuple[str, ...]): The arguments that the formula uses.
        valid (dict[str, tuple[float, float]]): Each variable's fitted range, in m and degrees.
        held_out_error (float | None): The mean error on points left out of the fit; 0.01 is 1 %.
        applies_to (dict): The kind of surface, the domain and the dimensions that were fixed.
        notes (tuple[str, ...]): What the points could not tell, and any that were left out.

    Examples:
        ```python
        friction = corruflow.load_law("out/demo")
        friction(reynolds=50, angle=50)  # a float
        friction(reynolds=[10, 20, 40], angle=45)  # an array
        friction.uncertainty(reynolds=50, angle=50)
        ```
    """

    viscosity_exponent = 0.14  # Sieder and Tate's

    def __init__(self, entry: Mapping[str, Any]):
        self._entry = entry
        try:
            self.name, self.quantity = str(entry["name"]), str(entry["quantity"])
            self._formula = Formula(entry["formula"])
            self.coefficients = {k: float(v) for k, v in entry["coefficients"].items()}
            self.valid = {k: (float(low), float(high)) for k, (low, high) in entry["valid"].items()}
            self.applies_to = dict(entry["applies_to"])
            self._fixed = dict(self.applies_to["fixed"])
            self._choices: dict[str, tuple[str, ...]] = {
                k: (v,) for k, v in self._fixed.items() if isinstance(v, str)
            }
            computed = self.applies_to.get("conventions") not in _MEASURED
            self.is_computed = bool(self.applies_to.get("computed", computed))
            self.is_of_field = self.is_computed and self.applies_to.get("domain") != "plate"
            models = self.applies_to.get("models") or ()
            self.estimate = next((name for name in models if name in TURBULENCE_MODELS), "")
            self._without = list(self.applies_to["without"])
            if diameter := self.applies_to["hydraulic_diameter_m"]:
                self._fixed["hydraulic_diameter_m"] = float(diameter)
            self.held_out_error: float | None = entry["held_out_error"]
            spread = entry["uncertainty"]
            order = [spread["order"].index(name) for name in self.coefficients]
            self._covariance = np.array(spread["covariance"], float)[np.ix_(order, order)]
            self._spread = {
                name: float(spread[name]) for name in ("scatter", "student_t", "data", "least")
            }
            self._by_reynolds = np.array(spread.get("data_by_reynolds", []), float).reshape(-1, 2)
            self.notes = tuple(map(str, entry.get("notes", ())))
            self._ties = [_Tie.of(tie) for tie in entry.get("ties", ())]
            self._absolute = entry["errors"] == "absolute"
        except InputError:
            raise
        except (KeyError, TypeError, ValueError, AttributeError, IndexError) as error:
            raise InputError(f"is not a law as corruflow writes it ({error!r})", "laws") from None
        self.formula, self.source = self._formula.text, self.name
        self.knows_mixed = "second_angle_deg" in {*self.valid, *self._fixed} - {*self._without}
        self.variables = tuple(name for name in self.valid if name in self._formula.names)
        if unknown := self._formula.names - {*self.coefficients, *self.variables}:
            raise InputError(f"uses {min(unknown)}, which has no value and no range", "formula")

    @overload
    def __call__(  # type: ignore[overload-overlap]
        self, reynolds: float | None = None, **conditions: float | str | None
    ) -> float: ...
    @overload
    def __call__(
        self, reynolds: ArrayLike | None = None, **conditions: ArrayLike | None
    ) -> NDArray[np.float64]: ...
    def __call__(
        self, reynolds: ArrayLike | None = None, **conditions: ArrayLike | None
    ) -> float | NDArray[np.float64]:
        """Evaluate the law. A value outside the fitted range gives a `RangeWarning`.

        Args:
            reynolds: The Reynolds number, on the hydraulic diameter.
            **conditions: `prandtl` and the surface's dimensions, with lengths in m and angles in
                degrees. They are named as the columns of results.csv, with or without the unit
                (`angle` or `angle_deg`). A chevron band's width may be given as `rows`. Those that
                the law was not fitted over may be left out; if given, they are checked.

        Returns:
            The dimensionless `quantity`: a float, or an array if any argument is one.

        Raises:
            InputError: A variable is missing, unknown or impossible.
        """
        values, shape = self._conditions({"reynolds": reynolds} | conditions)
        return self._finished(self._of_arrays(*map(values.get, self.variables)), shape)

    @overload
    def uncertainty(  # type: ignore[overload-overlap]
        self, reynolds: float | None = None, **conditions: float | str | None
    ) -> float: ...
    @overload
    def uncertainty(
        self, reynolds: ArrayLike | None = None, **conditions: ArrayLike | None
    ) -> NDArray[np.float64]: ...
    def uncertainty(
        self, reynolds: ArrayLike | None = None, **conditions: ArrayLike | None
    ) -> float | NDArray[np.float64]:
        """Return half the width of the law's 95 % band at a point.

        It joins the coefficients' covariance, the scatter about the law, the error on points left
        out of the fit, and the stated uncertainty of the data near that Reynolds number.

        Args:
            reynolds: The Reynolds number, on the hydraulic diameter.
            **conditions: As in a call of the law: lengths in m, angles in degrees.

        Returns:
            A share of the value (0.01 is 1 %); for the mass-transfer ratio, an absolute amount.
        """
        values, shape = self._conditions({"reynolds": reynolds} | conditions)
        value, slopes = self._formula.evaluate(values | self.coefficients, by=self.coefficients)
        value = self._finished(value, shape)
        gradient = np.array([np.broadcast_to(slopes.get(k, 0.0), shape) for k in self.coefficients])
        gradient = gradient if self._absolute else gradient / value
        variance = np.einsum("i...,ij,j...->...", gradient, self._covariance, gradient)
        spread = self._spread
        band = spread["student_t"] * np.sqrt(np.maximum(variance, 0) + spread["scatter"] ** 2)
        total = np.hypot(np.maximum(band, self._least(values)), self._data_uncertainty(values))
        return total if shape else float(total)

    def outside(
        self, reynolds: ArrayLike | None = None, **conditions: ArrayLike | None
    ) -> list[Caution]:
        """List each way in which a point leaves the law's range. `str` gives each one's text.

        Args:
            reynolds: The Reynolds number, on the hydraulic diameter.
            **conditions: As in a call of the law: lengths in m, angles in degrees.
        """
        values, stated, _ = self._read({"reynolds": reynolds} | conditions)
        return self._cautions(values, stated)

    def of_flow(self, **conditions: float | str | None) -> Callable[[float, float], float]:
        """Return the law of one surface as a quick function of a single Re and Pr.

        That function checks no range. It gives NaN where the law has no value.

        Args:
            **conditions: The surface's dimensions, as in a call of the law.
        """
        values = self._read(conditions | {"reynolds": 1.0, "prandtl": 1.0})[0]
        return self._formula.function_of(("reynolds", "prandtl"), values | self.coefficients)

    def converted(self, quantity: str) -> Self:
        """Return the same friction law for the other friction factor.

        Args:
            quantity: `friction_darcy` or `friction_fanning`. Darcy's is four times Fanning's.
        """
        if quantity == self.quantity:
            return self
        if not {str(quantity), self.quantity} <= FRICTION.keys():
            raise InputError(f"is {quantity!r}, but {self.name} gives {self.quantity}", "quantity")
        main, where, definitions = self.formula.partition(" where ")
        formula = f"{FRICTION[quantity] / FRICTION[self.quantity]:g} * ({main}){where}{definitions}"
        name = self.name.replace(self.quantity, quantity, 1)
        return type(self)({**self._entry, "name": name, "quantity": quantity, "formula": formula})

    def __repr__(self) -> str:
        return f"<Law {self.name!r}: {self.quantity}({', '.join(self.variables)})>"

    @property
    def entry(self) -> Mapping[str, Any]:
        return self._entry

    @property
    def quantities(self) -> tuple[str, ...]:
        alike = (tuple(names) for names in (FRICTION, HEAT) if self.quantity in names)
        return next(alike, (self.quantity,))

    def predict(
        self, quantity: str, surface: Surface, reynolds: Any, prandtl: Any, width: float | None
    ) -> Any:
        if checked := not in_trial():
            for limit in self.limits(quantity, surface, reynolds, prandtl):
                if _ON_A_DATASHEET.get(limit.name) in self.valid:
                    record(f"{self.name} ({symbol_of(quantity)})", limit)
        value: Any = math.nan
        point = Point(surface, reynolds, prandtl, width)
        if isinstance(reynolds, float):  # a march asks for thousands of single points
            value = _of_flow(self, surface, width)(reynolds, prandtl or 1.0)
        if (is_due := not 0 < value < math.inf) or checked:
            values, stated, shape = self._read(self._arguments(point))
            if checked:
                for caution in (*self._cautions(values, stated, _as_key), *self._left_out(surface)):
                    warn(caution)
            if is_due:
                value = self._finished(self._of_arrays(*map(values.get, self.variables)), shape)
        if quantity == self.quantity:
            return value
        own, asked = (to_darcy_or_nusselt(q, reynolds, prandtl) for q in (self.quantity, quantity))
        return value * own / asked

    def limits(self, quantity: str, surface: Surface, reynolds: Any, prandtl: Any) -> list[Limit]:
        ranges = {name: (value, value) for name, value in self._fixed.items()} | self.valid
        used = [("reynolds", "Re", reynolds)]
        if quantity in HEAT:
            used.append(("prandtl", "Pr", prandtl))
        if isinstance(plate := self._as_known(surface), Chevron):
            used += [
                ("angle_deg", "angle", plate.angle),
                ("depth_over_pitch", "depth/pitch", plate.depth / plate.pitch),
                ("contact_diameter_over_pitch", "spot/pitch", 2 * plate.spot_radius / plate.pitch),
            ]
        return [
            limit
            for name, label, values in used
            if name in ranges
            for limit in Limit.at_ends(label, values, *ranges[name])
        ]

    def reynolds_range(
        self, quantity: str, surface: Surface, prandtl: Any = None, width: float | None = None
    ) -> tuple[float, float] | None:
        if quantity not in self.quantities or not self.is_for(surface):
            return None
        inside = {name: self.valid.get(name, (None,))[0] for name in ("reynolds", "prandtl")}
        point = Point(surface, inside["reynolds"], prandtl or inside["prandtl"], width)
        blind = surface.drifts and not self.knows_mixed
        return None if blind or self.outside(**self._arguments(point)) else self.valid["reynolds"]

    def scatter(self, quantity: str, point: Point) -> float:
        return float(self.uncertainty(**self._arguments(point)))

    def remarks(self, points: Sequence[Point]) -> list[str]:
        remarks = []
        if self.applies_to.get("domain") == "cell" and points[0].surface.is_plate:
            remarks.append(
                "A law fitted on endless cells leaves out a real plate's side walls, which add "
                "friction that its uncertainty does not cover; a 'band' study includes them."
            )
        if self.estimate:
            remarks.append(f"{self.name!r} rests on a turbulence model: it is a quick estimate.")
        return remarks

    def is_for(self, surface: Surface) -> bool:
        return self.applies_to.get("kind") in (None, surface.kind)

    @property
    def covers_newtonian(self) -> bool:
        low, high = self.valid.get(POWER_LAW) or (self._fixed.get(POWER_LAW, 1),) * 2
        return bool(low <= 1 <= high)

    def _as_known(self, surface: Surface) -> Surface:
        """A law of equal plates takes a mixed channel at its mean angle."""
        if not isinstance(surface, Chevron) or not surface.drifts or self.knows_mixed:
            return surface
        return replace(surface, angle=surface.mean_angle, second_angle=None)

    def _arguments(self, point: Point) -> dict[str, Any]:
        """Those of a call of the law."""
        surface, prandtl = self._as_known(point.surface), point.prandtl
        given = surface.columns() | {"reynolds": point.reynolds}
        given["prandtl"] = prandtl if self.quantity in HEAT else None
        if POWER_LAW in self.valid:
            given[POWER_LAW] = 1.0
        if self.knows_mixed:
            given.setdefault("second_angle_deg", given["angle_deg"])
        if "hydraulic_diameter_m" in given:  # a study may have stated its own, for Re and f
            given["hydraulic_diameter_m"] = surface.reference_diameter
        if point.width and any(name.startswith("width") for name in self.valid | self._fixed):
            halved = self._fixed.get("sides") == "wall-and-symmetry"  # that is half a V plate
            given["width_m"] = point.width / 2 if halved else point.width
        return given

    @cached_property
    def _of_arrays(self) -> Callable[..., Any]:
        return self._formula.array_function_of(self.variables, self.coefficients)

    def _least(self, values: dict[str, Any]) -> Any:
        """The band of the errors on points left out, which hold the coefficients' error too."""
        return self._spread["least"]

    def _data_uncertainty(self, values: dict[str, Any]) -> Any:
        if not (len(self._by_reynolds) and "reynolds" in values):
            return self._spread["data"]
        flows, stated = self._by_reynolds.T
        return np.interp(np.log(values["reynolds"]), np.log(flows), stated)

    def _defaults(self, stated: dict[str, Any]) -> dict[str, Any]:
        return {}

    def _conditions(self, given: dict[str, Any]) -> tuple[dict[str, Any], tuple[int, ...]]:
        values, stated, shape = self._read(given)
        for caution in () if in_trial() else self._cautions(values, stated):
            warn(caution)
        return values, shape

    def _cautions(
        self, values: dict[str, Any], stated: dict[str, Any], called: Naming = str
    ) -> list[Caution]:
        return list(self._outside(stated, called)) or list(self._off_line(values, called))

    def _left_out(self, surface: Surface) -> Iterator[Caution]:
        """The optional sizes that the law was fitted with. A chevron's are among its `limits`."""
        for name, value in () if surface.has_crossed_furrows else surface.columns().items():
            is_size = name.endswith("_m") and name != "hydraulic_diameter_m"
            if is_size and value is None and (fixed := self._fixed.get(name)):
                fitted = f"the law {self.name!r} was fitted at {fixed:g}"
                yield Caution(f"{_as_key(name)} is left out; {fitted}")

    def _read(self, given: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any], Any]:
        """The formula's variables, those among them that were stated, and their shape."""
        stated: dict[str, Any] = {}
        for typed, value in given.items():
            if value is not None:
                if (name := self._column(typed)) in stated:
                    raise InputError(f"is given twice, once as {typed}", name)
                stated[name] = _checked(name, value, text=name in self._choices)
        try:
            shape = np.broadcast_shapes(*map(np.shape, stated.values()))
        except ValueError:
            sizes = ", ".join(f"{name} {np.shape(value)}" for name, value in stated.items())
            raise InputError(f"the arrays' shapes do not match: {sizes}") from None
        values = {k: low for k, (low, high) in self.valid.items() if low == high}
        values |= self._fixed | self._defaults(stated) | stated
        for name in self.valid:
            parts = set(ratio_parts(name))
            if name not in stated and parts & stated.keys() and parts <= values.keys():
                top, bottom = (values[part] for part in ratio_parts(name))
                values[name] = stated[name] = top / bottom
        self._link_rows(values, stated)
        if missing := [name for name in self.variables if name not in values]:
            # The rows follow from the rest, once those are given.
            missing = [name for name in missing if name != ROWS] or ["width_over_pitch"]
            ways = [" and ".join(ratio_parts(name)) or name for name in missing]
            raise InputError(f"the law {self.name!r} needs {', '.join(ways)}")
        return values, stated, shape

    def _link_rows(self, values: dict[str, Any], stated: dict[str, Any]) -> None:
        """Work out a band's rows of contacts from its width, or its width from its rows."""
        width = "width_over_pitch"
        if "angle_deg" not in values or not (ROWS in self.valid or ROWS in stated):
            return
        per_pitch = rows_per_pitch(values["angle_deg"])
        if ROWS not in stated and width in values:
            values[ROWS] = values[width] * per_pitch
            if width in stated:
                stated[ROWS] = values[ROWS]
        elif ROWS in stated and width not in stated:
            values[width] = stated[width] = stated[ROWS] / per_pitch

    def _column(self, typed: str) -> str:
        parts = [part for name in self.valid for part in ratio_parts(name)]
        known = [*self.valid, *self._fixed, *parts, "prandtl"]
        for name in (typed, f"{typed}_m", f"{typed}_deg", ROWS if typed == "rows" else typed):
            if name in known:
                return name
        if typed in dimension_columns():
            return typed
        hint = "".join(f"did you mean {name}? " for name in get_close_matches(typed, known, 1, 0.5))
        raise InputError(
            f"is not known to the law {self.name!r}; {hint}{'It' if hint else 'it'} takes "
            + ", ".join(self.variables),
            typed,
        )

    def _outside(self, stated: dict[str, Any], called: Naming) -> Iterator[Caution]:
        # Similar plates have the same law, so lengths count only through their ratios.
        scaled = {part for name in self.valid for part in ratio_parts(name)}
        scaled |= {"hydraulic_diameter_m"} if scaled else set()
        fitted = f"; the law {self.name!r} was fitted"
        for name, value in stated.items():
            if name == "unit" or (
                name == "second_angle_deg" and np.all(value == stated.get("angle_deg"))
            ):
                continue  # other keys say as much
            if name in self._choices:
                if unlabelled(value) not in map(unlabelled, self._choices[name]):
                    yield Caution(f"{name} is {value}{fitted} at {self._fixed[name]}")
            elif name in self._without:
                yield Caution(f"{called(name)} is given{fitted} without it")
            elif name in self.valid or (self._fixed.get(name) is not None and name not in scaled):
                low, high = self.valid.get(name) or (self._fixed[name],) * 2
                slack = _ROUNDING * np.abs(value)
                for beyond in np.extract((value + slack < low) | (value - slack > high), value)[:1]:
                    found, first, last = _short(beyond, low, high)
                    ends = f"at {first}" if low == high else f"from {first} to {last}"
                    yield Caution(f"{called(name)} is ", (found,), f"{fitted} {ends}")

    def _off_line(self, values: dict[str, Any], called: Naming) -> Iterator[Caution]:
        for tie in self._ties:
            if tie.offset.names <= values.keys():
                offset = tie.offset.evaluate(values)[0]
                if np.any(off := (offset < tie.low) | (offset > tie.high)):
                    value = np.broadcast_to(values[tie.variable], np.shape(off))[off].flat[0]
                    rest = (
                        f"; the law {self.name!r} was fitted where it changes with {tie.others}, "
                        "and no point lies near this combination"
                    )
                    yield Caution(f"{called(tie.variable)} is ", _short(value), rest)

    def _finished(self, value: Any, shape: tuple[int, ...]) -> float | NDArray[np.float64]:
        if not np.all(np.isfinite(value) & (self._absolute | (value > 0))):
            raise InputError(f"the law {self.name!r} has no value so far outside its range")
        return np.broadcast_to(value, shape).copy() if shape else float(value)


def _as_key(column: str) -> str:
    """A variable, as an exchanger's file or a datasheet names it.

    >>> [_as_key(name) for name in ("reynolds", "angle_deg", "depth_over_pitch")]
    ['Re', 'angle', 'depth/pitch']
    """
    name = column.removesuffix("_deg").removesuffix("_m").replace("_over_", "/")
    return {"reynolds": "Re", "prandtl": "Pr"}.get(name, name)


def _short(value: float, *others: float) -> tuple[str, ...]:
    """To four digits, or to six if the first would then look like another."""
    texts = [f"{float(f'{each:.4g}'):g}" for each in (value, *others)]
    return tuple(f"{each:g}" for each in (value, *others)) if texts[0] in texts[1:] else (*texts,)


@lru_cache(maxsize=64)
def _of_flow(law: Law, surface: Surface, width: float | None) -> Callable[[float, float], float]:
    return law.of_flow(**law._arguments(Point(surface, width=width)))


def _checked(name: str, value: Any, *, text: bool) -> Any:
    if isinstance(value, str) and (text or dimension_columns().get(name, "") is None):
        return value
    if isinstance(value, float) and not text and 0 < value <= 90:  # sound for any variable
        return np.float64(value)
    with under(name):
        value = magnitude(value, {"m": "m", "deg": "deg"}.get(name.rpartition("_")[2], ""))
    try:
        if text or np.asarray(value).dtype.kind not in "iuf":
            raise ValueError
        numbers = np.asarray(value, float)
    except ValueError:
        wanted = "text" if text else "a number or an array of numbers, in SI units or degrees"
        raise InputError(f"is {value!r:.60}; it must be {wanted}", name) from None
    if name == "angle_deg":
        good, wanted = (numbers >= 0) & (numbers <= 90), "from 0 to 90 degrees"
    elif name.startswith(("reynolds", "prandtl", "pitch", ROWS)):
        good, wanted = numbers > 0, "finite and above 0"
    else:
        good, wanted = numbers >= 0, "finite and not negative"
    if not np.all(good := good & np.isfinite(numbers)):
        raise InputError(f"is {numbers[~good].flat[0]:g}; it must be {wanted}", name)
    return numbers
