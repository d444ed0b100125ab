"""From a rig's readings to f and Nu, with the rows that cannot be trusted flagged."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from corruflow.errors import InputError
from corruflow.models.exchangers.rig import Columns, Readings, film
from corruflow.models.exchangers.wilson import WilsonLine, abscissa, fit_wilson
from corruflow.models.laws.ranges import SIDE, Caution, condensed

Mask = NDArray[np.bool_]

USUAL_EXPONENT = (0.7, 0.15)
"""Of Re in Nu, and its uncertainty. It shares the resistance between two nearly equal films."""
WIDEST_RATIO = 1.5
"""Of the two Reynolds numbers, for the flows to count as equal."""


@dataclass(frozen=True, kw_only=True)
class Options:
    side: str
    """The one whose Nu is sought."""
    method: str | None = None
    exponent: float | None = None
    balance_tolerance: float = 0.05


@dataclass
class Reduction:
    values: Columns
    uncertainties: Columns
    """Absolute."""
    flags: dict[str, Mask]
    """The rows that each fault rules out."""
    warnings: list[str] = field(default_factory=list)
    method: str | None = None
    wilson: WilsonLine | None = None

    @property
    def sound(self) -> Mask:
        rows = len(next(iter(self.values.values())))
        return ~np.asarray(np.any([np.zeros(rows, bool), *self.flags.values()], axis=0))


def propagate(
    derive: Callable[[Columns], Columns], inputs: Columns, spreads: Columns
) -> tuple[Columns, Columns]:
    """The values, and the root sum of squares of each input's first-order effect on them."""
    values, step = derive(inputs), 1e-4
    squares = {name: 0 * column for name, column in values.items()}
    for moved, spread in spreads.items():
        if spread.any():
            shifted = derive(inputs | {moved: inputs[moved] + step * spread})
            for name, column in values.items():
                squares[name] += ((shifted[name] - column) / step) ** 2
    return values, {name: np.sqrt(square) for name, square in squares.items()}


def reduce_readings(readings: Readings, options: Options) -> Reduction:
    with np.errstate(all="ignore"):  # the rows that have no value are flagged
        values, uncertainties = propagate(readings.derive, *readings.inputs())
        reduction = Reduction(values, uncertainties, _flags(readings, values, options))
        if f"{options.side}_prandtl" in values:
            _add_nusselt(reduction, readings, options)
        elif options.method:
            raise InputError(
                f"is {options.method!r}, which needs heat transfer and the {options.side} side's "
                "flow_area and hydraulic_diameter",
                "method",
            )
        for name in ("nusselt", f"{options.side}_friction_darcy"):
            if name in values:
                fault = f"{name} is smaller than its uncertainty"
                reduction.flags[fault] = reduction.sound & (uncertainties[name] >= values[name])
    reduction.warnings += _uneven_flow(readings, values)
    return reduction


def _flags(readings: Readings, values: Columns, options: Options) -> dict[str, Mask]:
    flags = {}
    if "duty_W" in values:
        duties = [column for name, column in values.items() if name.endswith("duty_W")]
        forward = np.all(np.array(duties) > 0, axis=0)
        flags["no heat passes from the hot side to the cold"] = ~forward
        flags["the temperatures cross, so there is no LMTD"] = np.isnan(values["lmtd_K"])
        inside = np.isnan(readings.curvature) & ~np.isnan(values["lmtd_K"])
        flags["the temperatures cross inside, where a heat capacity varies"] = inside
        if "imbalance" in values:
            fault = f"the energy balance is off by more than {100 * options.balance_tolerance:g} %"
            flags[fault] = forward & (abs(values["imbalance"]) > options.balance_tolerance)
        if (power := readings.columns.get("heater_power")) is not None:
            flags["the duty exceeds the heater's power"] = values["duty_W"] > power * (1 + 1e-9)
    for side in readings.rig.sides:
        if (darcy := values.get(f"{side}_friction_darcy")) is not None:
            flags[f"the {side} pressure drop is below the port loss"] = darcy <= 0
            if pressure := readings.rig.sides[side].fluid.pressure:
                fault = f"the {side} pressure drop exceeds the absolute pressure"
                flags[fault] = readings.columns[f"{side}_pressure_drop"] >= pressure
    return flags


def _add_nusselt(reduction: Reduction, readings: Readings, options: Options) -> None:
    rig, values = readings.rig, reduction.values
    alike = rig.wall is not None and len(rig.sides) == 2
    sides = list(rig.sides) if alike else [options.side]
    if options.method == "equal-flow" and not alike:
        raise InputError("is 'equal-flow', which needs a plate-rig with two fluids", "method")
    if rig.wall is not None:
        reduction.flags["U is more than the wall alone could pass"] = (
            values["U_W_m2K"] > 1 / rig.wall
        )
    ratio = values[f"{sides[0]}_reynolds"] / values[f"{sides[-1]}_reynolds"]
    equal = alike & (abs(np.log(ratio)) <= math.log(WIDEST_RATIO))
    method = options.method or ("equal-flow" if alike and all(equal[reduction.sound]) else "wilson")
    try:
        reduction.wilson = _wilson(reduction, readings, options, sides)
    except InputError as error:
        if options.method == "wilson":
            raise InputError(f"is 'wilson', but {error.problem}", "method") from None
        if method == "wilson":
            reduction.warnings.append(f"no Nu by the Wilson plot, since {error.problem}")
            method = "equal-flow"
    if method == "wilson" and (line := reduction.wilson):
        known = {name: (line.values[name], line.uncertainties.get(name, 0)) for name in line.values}
    elif equal.any() or options.method:
        known = {"exponent": USUAL_EXPONENT, "rest": (rig.wall or 0, 0)}
        fault = f"the two Re differ by over a factor of {WIDEST_RATIO}, so the flows are not equal"
        reduction.flags[fault] = ~equal
    else:
        return
    reduction.method = method
    found, spreads = _film(readings, known, sides, options.side)
    usable = (found["nusselt"] > 0) & (equal | (method == "wilson"))
    for target, source in ((values, found), (reduction.uncertainties, spreads)):
        target.update({name: np.where(usable, column, np.nan) for name, column in source.items()})
    if line := reduction.wilson:
        along = abscissa([film(values, side) for side in sides], line.values["exponent"])
        values["wilson_abscissa"] = along
        values["resistance_m2K_W"] = 1 / values["U_W_m2K"]
        values["wilson_line_m2K_W"] = line.values["rest"] + along / line.values["factor"]


def _film(
    readings: Readings, known: dict[str, tuple[float, float]], sides: list[str], side: str
) -> tuple[Columns, Columns]:
    """What the rest leaves of 1/U is shared by the films as their law would share it."""
    inputs, spreads = readings.inputs()
    for name in ("exponent", "rest"):
        inputs[name], spreads[name] = (np.full(len(readings.rows), part) for part in known[name])

    def derive(inputs: Columns) -> Columns:
        values = readings.derive(inputs)
        own, both = (
            abscissa([film(values, name) for name in names], inputs["exponent"])
            for names in ([side], sides)
        )
        h = both / own / (1 / values["U_W_m2K"] - inputs["rest"])
        return {"h_W_m2K": h, "nusselt": h * values[f"{side}_conduction"]}

    return propagate(derive, inputs, spreads)


def _wilson(
    reduction: Reduction, readings: Readings, options: Options, sides: list[str]
) -> WilsonLine:
    rig, sound = readings.rig, reduction.sound
    for other in rig.sides.keys() - sides:
        flow = readings.columns[f"{other}_flow"][sound]
        if flow.size and flow.max() > 1.1 * flow.min():
            raise InputError(f"it needs the {other} flow held within 10 %")
    inputs, spreads = readings.inputs()
    shared = {name: spreads.pop(name) for name in ("area", "gap")}
    values, scatter = propagate(readings.derive, inputs, spreads)

    def fit(derived: Columns) -> WilsonLine:
        films = [film(derived, side) for side in sides]
        return fit_wilson(
            1 / derived["U_W_m2K"][sound],
            [(reynolds[sound], scale[sound]) for reynolds, scale in films],
            spread=(scatter["U_W_m2K"] / values["U_W_m2K"])[sound],
            exponent=options.exponent,
            rest=rig.wall if len(sides) == 2 else None,
        )

    line = fit(values)
    # An error of a dimension is the same in every row, so the scatter does not show it.
    for name, spread in shared.items():
        if spread.any():
            moved = fit(readings.derive(inputs | {name: inputs[name] + spread})).values
            for key, half in line.uncertainties.items():
                line.uncertainties[key] = math.hypot(half, moved[key] - line.values[key])
    return line


def _uneven_flow(readings: Readings, values: Columns) -> list[str]:
    """Bassiouny and Martin's pressure drop, solved for the f that would give it."""
    found = []
    for name, side in readings.rig.sides.items():
        darcy = values.get(f"{name}_friction_darcy", np.zeros(0))
        if (darcy > 0).any() and side.length and side.diameter and side.flow_area:
            heads = darcy[darcy > 0].min() * side.length / side.diameter
            tangent = min(side.flow_area / side.port_area / math.sqrt(heads), 0.999)
            if tangent and (excess := (math.atanh(tangent) / tangent) ** 2 - 1) > 0.02:
                text = (
                    f"the ports feed the channels unevenly, which makes f up to {excess:.0%} "
                    "higher than that of one channel"
                )
                found.append(Caution(text, streams=(name,), joint=SIDE))
    return list(condensed(found))
