"""The forms of the atlas's laws: one for steady flow, passing smoothly into one for unsteady."""

from itertools import combinations_with_replacement
from typing import Any

from corruflow.models.formula import simplified
from corruflow.models.law_forms import Floats, Form, Variables

ENDLESS = 1e6
"""A width, in pitches, that stands for no side at all."""
_ONSET = "954 * cos(radians(beta)) ** 4 + 53"
_MEAN_ANGLE = "beta = (angle_deg + second_angle_deg) / 2"
# The angle, the depth and the spots each run from -1 to 1 over the atlas.
_AXES = (
    f"{_MEAN_ANGLE}; s = (beta - 47.5) / 22.5; d = log(depth_over_pitch / 0.316) / 0.458; "
    "c = (contact_diameter_over_pitch - 0.3) / 0.2; w = 8 / width_over_pitch; "
    f"r = log(reynolds / 800) / 1.5; onset = {_ONSET}"
)
SIZES = {
    "mixed": "((second_angle_deg - angle_deg) / 45) ** 2",
    "trapezoid": "tanh(1000 * flat_fraction)",
}
"""How much of each correction a plate takes: none if both are the same sine, whose flats are 0."""


def evaluated(text: str, x: Variables) -> Any:
    """An expression in the forms' symbols, such as `onset`."""
    return simplified(f"{text} where {_AXES}").evaluate(x)[0]


def atlas_form(x: Variables, y: Floats, quantity: str) -> Form:
    form = Form(least_scatter=0.3)
    parts = {"friction_darcy": _friction, "nusselt": _heat, "mass_transfer_ratio": _ratio}
    main, definitions = parts[quantity](form)
    middle = f"onset * exp({_series(form, 'shift', 0, 'sdc', 0.3, 0.2)})"
    share = f"u = 1 / (1 + ({middle} / reynolds) ** 6)"
    form.text = f"{main} where {_AXES}; {share}; {definitions}"
    return form


def correction_form(x: Variables, y: Floats, quantity: str, *, kind: str) -> Form:
    """The factor on the law of equal sines, for one of `SIZES`."""
    form = Form(least_scatter=0.3)
    shape, heat = "cf" * (kind == "trapezoid"), "h" * (quantity == "nusselt")
    steady = _series(form, kind, 0, f"sdi{shape}{heat}", 0.2, 0.1, 0.05)
    unsteady = _series(form, f"{kind}_past", 0, f"s{shape}", 0.3, 0.15, 0.1)
    form.text = (
        f"exp({SIZES[kind]} * ((1 - past) * {steady} + past * {unsteady})) where {_AXES}; "
        "past = 1 / (1 + (onset / reynolds) ** 2); f = (flat_fraction - 0.175) / 0.125; "
        "i = tanh(reynolds / 30) - 0.5; h = tanh(log(reynolds * prandtl / 100) / 4)"
    )
    return form


def _series(form: Form, name: str, start: float, symbols: str, *spreads: float) -> str:
    """A polynomial, with the likely size of its terms of each degree from 0."""
    terms = [form.free(name, start, spreads[0])]
    for degree, spread in enumerate(spreads[1:], 1):
        for chosen in combinations_with_replacement(symbols, degree):
            term = form.correction(f"{name}_{''.join(chosen)}", spread, order=degree - 1)
            terms.append(" * ".join([term, *chosen]))
    return f"({' + '.join(terms)})"


def _friction(form: Form) -> tuple[str, str]:
    viscous = f"{_series(form, 'a', 5.5, 'sdc', 2, 1, 0.2, 0.05)}"
    viscous += f" + w * {_series(form, 'aw', 0.1, 'sdc', 0.3, 0.1, 0.03)}"
    inertial = f"{_series(form, 'b', 0.5, 'sdc', 2, 1, 0.2, 0.05)}"
    inertial += f" + w * {_series(form, 'bw', 0.1, 'sdcw', 0.3, 0.1)}"
    inertial += f" + log(reynolds / 60) * {_series(form, 'n', -0.2, 'sd', 0.3, 0.1)}"
    unsteady = f"{_series(form, 'e', 0.5, 'sdc', 2, 0.7, 0.15)}"
    unsteady += f" + {form.free('e_sss', 0, 0.2)} * s ** 3"
    unsteady += f" + w * {_series(form, 'ew', 0.1, 'sd', 0.2, 0.1)}"
    unsteady += f" + r * {_series(form, 'm', -0.15, 'sdcrw', 0.2, 0.05)}"
    return "steady ** (1 - u) * unsteady ** u", (
        f"viscous = exp({viscous}) / reynolds; inertial = exp({inertial}); "
        f"p = exp({_series(form, 'p', 0, 'sd', 0.3, 0.1)}); "
        "steady = (viscous ** p + inertial ** p) ** (1 / p); "
        f"unsteady = {form.scale('k', 0.7, 0.5)} * viscous + exp({unsteady})"
    )


def _heat(form: Form) -> tuple[str, str]:
    knee = f"exp({_series(form, 'knee', 3, 'sdc', 1.5, 0.5)})"
    mixing = f"exp({_series(form, 'mixing', 3.7, 'sdcp', 1, 0.4, 0.1)})"
    stirred = f"1 / (1 + ({mixing} / reynolds) ** exp({_series(form, 'k', 0.7, 'sp', 0.5, 0.3)}))"
    steady = f"{_series(form, 'a', 1.8, 'sdc', 1, 0.3, 0.05)}"
    steady += f" + w * {_series(form, 'aw', 0, 'sdq', 0.1, 0.05)}"
    steady += f" + q * {_series(form, 'b', 0.5, 'sdcq', 0.5, 0.2, 0.05, 0.02)}"
    steady += f" + v * {_series(form, 'g', 0, 'sdcq', 0.3, 0.3, 0.1, 0.03)}"
    unsteady = f"{_series(form, 'e', 3.2, 'sdc', 2, 0.4, 0.1)}"
    unsteady += f" + w * {_series(form, 'ew', 0, 'sr', 0.1, 0.1)}"
    unsteady += f" + r * {_series(form, 'm', 1, 'sdr', 0.3, 0.1)}"
    unsteady += f" + log(prandtl) * {_series(form, 'n', 0.35, 'sr', 0.1, 0.02)}"
    return "exp((1 - u) * steady + u * unsteady)", (
        f"p = log(prandtl / 25) / 3.6; q = log(1 + reynolds * prandtl / {knee}) / 4; "
        f"v = {stirred}; steady = {steady}; unsteady = {unsteady}"
    )


def _ratio(form: Form) -> tuple[str, str]:
    creeping = f"{_series(form, 'a', 0.7, 'sdc', 0.3, 0.3, 0.05, 0.02)}"
    creeping += f" + w * {_series(form, 'aw', 0, 's', 0.05, 0.03)}"
    inertial = f"{_series(form, 'b', 0.2, 'sdcw', 0.2, 0.15, 0.05)}"
    middle = f"exp({_series(form, 'middle', 4.1, 'sdc', 1, 0.5, 0.15)})"
    steep = f"exp({_series(form, 'k', 0.7, 'sd', 0.5, 0.3)})"
    unsteady = f"{_series(form, 'e', 0.2, 'sdcrw', 0.2, 0.1)} + {form.free('e_ss', 0, 0.2)} * s * s"
    return "log((1 + exp(40 * z)) / (1 + exp(40 * z - 40))) / 40", (
        f"inertial = {inertial}; "
        f"steady = inertial + ({creeping} - inertial) / (1 + (reynolds / {middle}) ** {steep}); "
        f"z = (1 - u) * steady + u * ({unsteady})"
    )
