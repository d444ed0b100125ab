"""The forms of the atlas's laws: one for steady flow, passing smoothly into one for unsteady."""

import re
from itertools import combinations_with_replacement
from typing import Any

from corruflow.models.laws.forms import SIDE_CUT, Floats, Form, Variables
from corruflow.models.laws.formula import simplified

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
# Rows are those of half the plate. Nobody knows where the edge of a wide plate cuts them, so there
# the cut fades into its mean, and a rating is smooth in the width.
_SIDES = (
    f"rows = width_over_pitch * cos(radians(beta)); {SIDE_CUT}; "
    "narrow = 1 / (1 + (width_over_pitch / 12) ** 12); "
    "cut = narrow * between + (1 - narrow) / 2 / rows; skew = narrow * past"
)
SIZES = {
    "mixed": "((second_angle_deg - angle_deg) / 45) ** 2",
    "trapezoid": "tanh(1000 * flat_fraction)",
}
"""How much of each correction a plate takes: none if both are the same sine, whose flats are 0."""
_STEADY, _UNSTEADY = ("sd", 0.2, 0.1, 0.05), ("s", 0.3, 0.15, 0.1)
_SHIFTED: dict[str, dict[str, tuple[str, *tuple[float, ...]]]] = {
    "friction_darcy": {"a": _STEADY, "b": _STEADY, "e": _UNSTEADY},
    "nusselt": {
        "a": ("sdp", 0.2, 0.1, 0.05),
        **dict.fromkeys(("b", "g", "mixing"), ("sdp", 0.3, 0.15)),
        "e": _UNSTEADY,
    },
}
"""The coefficients that a correction shifts, each with the symbols and sizes of its series."""


def evaluated(text: str, x: Variables) -> Any:
    """An expression in the forms' symbols, such as `onset`."""
    return simplified(f"{text} where {_AXES}").evaluate(x)[0]


def atlas_form(x: Variables, y: Floats, quantity: str) -> Form:
    form = Form(least_scatter=0.3)
    parts = {"friction_darcy": _friction, "nusselt": _heat, "mass_transfer_ratio": _ratio}
    main, definitions = parts[quantity](form)
    # From the onset itself, the fit of f can end in a second minimum, with a bump at the turn.
    start, spread = (-0.4, 0.15) if quantity == "friction_darcy" else (0, 0.3)
    middle = f"onset * exp({_series(form, 'shift', start, 'sdc', spread, 0.2)})"
    share = f"turn = {middle}; u = 1 / (1 + (turn / reynolds) ** 6)"
    form.text = f"{main} where {_AXES}; {_SIDES}; {share}; {definitions}"
    return form


def correction_form(x: Variables, y: Floats, quantity: str, *, kind: str, law: str) -> Form:
    """The `law` of equal sines, with some coefficients shifted for one of `SIZES`.

    A factor on the whole law would have to vary with Re, and so could make Nu fall.
    """
    form, shape = Form(least_scatter=0.3), "cf" * (kind == "trapezoid")
    for name, (symbols, *spreads) in _SHIFTED[quantity].items():
        shift = _series(form, f"{kind}_{name}", 0, symbols + shape, *spreads)
        law = re.sub(rf"\b{name}\b", f"({name} + {SIZES[kind]} * {shift})", law)
    form.text = law.replace(" where ", " where f = (flat_fraction - 0.175) / 0.125; ")
    return form


def _series(form: Form, name: str, start: float, symbols: str, *spreads: float) -> str:
    """A polynomial, with the likely size of its terms of each degree from 0."""
    terms = [form.free(name, start, spreads[0])]
    for degree, spread in enumerate(spreads[1:], 1):
        for chosen in combinations_with_replacement(symbols, degree):
            term = form.correction(f"{name}_{''.join(chosen)}", spread, order=degree - 1)
            terms.append(" * ".join([term, *chosen]))
    return f"({' + '.join(terms)})"


def _side(form: Form, name: str, symbols: str, size: float = 0.3) -> str:
    cut, skew = (
        _series(form, f"{name}_{part}", 0, symbols, size, size / 3) for part in ("cut", "skew")
    )
    return f"cut * {cut} + skew * {skew}"


def _friction(form: Form) -> tuple[str, str]:
    viscous = f"{_series(form, 'a', 5.5, 'sdc', 2, 1, 0.2, 0.05)}"
    viscous += f" + w * {_series(form, 'aw', 0.1, 'sdc', 0.3, 0.1, 0.03)}"
    viscous += f" + {_side(form, 'a', 'sdc')}"
    inertial = f"{_series(form, 'b', 0.5, 'sdc', 2, 1, 0.2, 0.05)}"
    inertial += f" + w * {_series(form, 'bw', 0.1, 'sdcw', 0.3, 0.1)}"
    inertial += f" + {_side(form, 'b', 'sdc')}"
    inertial += f" + log(reynolds / 60) * {_series(form, 'n', -0.2, 'sd', 0.3, 0.1)}"
    unsteady = f"{_series(form, 'e', 0.5, 'sdc', 2, 0.7, 0.15, 0.1, 0.04)}"
    # Near 45° the flow leaves the furrows for a zigzag, more sharply than a polynomial can follow.
    unsteady += f" + tanh((beta - 45) / 10) * {_series(form, 'z', 0, 'dcwr', 0.2, 0.1)}"
    # With a square of w, the law would bend on its way from the solved bands to a wide plate.
    unsteady += f" + w * {_series(form, 'ew', 0.1, 'sdcr', 0.2, 0.1)}"
    unsteady += f" + 4 / rows * {_series(form, 'er', 0, 'sdr', 0.2, 0.1)}"
    unsteady += f" + {_side(form, 'e', 'sdc', 1)}"
    unsteady += f" + r * {_series(form, 'm', -0.15, 'sdc', 0.2, 0.05, 0.04)}"
    unsteady += f" + r * r * {_series(form, 'mm', 0, 'sdc', 0.05, 0.02)}"
    return "steady ** (1 - u) * unsteady ** u", (
        f"viscous = exp({viscous}) / reynolds; inertial = exp({inertial}); "
        f"p = exp({_series(form, 'p', 0, 'sd', 0.3, 0.1)}); "
        "steady = (viscous ** p + inertial ** p) ** (1 / p); "
        f"unsteady = {form.scale('k', 0.7, 0.5)} * viscous + exp({unsteady})"
    )


def _heat(form: Form) -> tuple[str, str]:
    """Each term is positive and rises with Re, so Nu cannot fall, whatever the coefficients.

    The steady part stops rising at the onset, where `slow` does, and the unsteady one overtakes it.
    Its slopes level off in Pr, with `t`, so that beyond the solved Pr it is a plain power.
    """

    def positive(name: str, start: float, symbols: str, *spreads: float) -> str:
        return f"exp({_series(form, name, start, symbols, *spreads)})"

    knee = positive("knee", 3, "sdc", 1.5, 0.5)
    mixing = positive("mixing", 3.7, "sdcp", 1, 0.4, 0.1)
    late = positive("late", 4.5, "sdp", 1, 0.4)
    steady = f"{_series(form, 'a', 1.8, 'sdc', 1, 0.3, 0.05)}"
    steady += f" + w * {_series(form, 'aw', 0, 'sdp', 0.1, 0.05)} + {_side(form, 'a', 's')}"
    steady += f" + q * {positive('b', -1, 'sdcp', 1, 0.4, 0.15, 0.05)}"
    steady += f" + v * {positive('g', -1, 'sdcpw', 1, 0.4, 0.15)}"
    steady += f" + log(1 + slow / {late}) * {positive('h', -1.5, 'sdcp', 1, 0.4, 0.15)}"
    unsteady = f"{_series(form, 'e', 3.2, 'sdc', 2, 0.4, 0.1)}"
    unsteady += f" + w * {_series(form, 'ew', 0, 's', 0.1, 0.1)} + {_side(form, 'e', '')}"
    unsteady += f" + log(prandtl) * {_series(form, 'n', 0.35, 's', 0.1, 0.02)}"
    unsteady += f" + (r - fast) * {positive('m', 0, 'sdwt', 0.3, 0.1)}"
    unsteady += f" + fast * {positive('m_fast', 0, 'st', 0.3, 0.1)}"
    return "exp(steady) * (1 + u * exp(j * (unsteady - steady))) ** (1 / j)", (
        "p = log(prandtl / 25) / 3.6; t = tanh(log(prandtl / 2.2)); "
        "slow = (reynolds ** -6 + turn ** -6) ** (-1 / 6); "
        f"fast = log((1 + reynolds / 800) / 2) / 1.5; q = log(1 + slow * prandtl / {knee}) / 4; "
        f"v = 1 / (1 + ({mixing} / slow) ** {positive('k', 0.7, 'sp', 0.5, 0.3)}); "
        f"steady = {steady}; unsteady = {unsteady}; j = {positive('blend', 1.2, '', 0.2)}"
    )


def _ratio(form: Form) -> tuple[str, str]:
    creeping = f"{_series(form, 'a', 0.7, 'sdc', 0.3, 0.3, 0.05, 0.02)}"
    creeping += f" + w * {_series(form, 'aw', 0, 's', 0.05, 0.03)}"
    creeping += f" + {_side(form, 'a', 's')}"
    inertial = f"{_series(form, 'b', 0.2, 'sdcw', 0.2, 0.15, 0.05)}"
    middle = f"exp({_series(form, 'middle', 4.1, 'sdc', 1, 0.5, 0.15)})"
    steep = f"exp({_series(form, 'k', 0.7, 'sd', 0.5, 0.3)})"
    unsteady = f"{_series(form, 'e', 0.2, 'sdcrw', 0.2, 0.1)} + {form.free('e_ss', 0, 0.2)} * s * s"
    unsteady += f" + {_side(form, 'e', 's')}"
    return "log((1 + exp(40 * z)) / (1 + exp(40 * z - 40))) / 40", (
        f"inertial = {inertial}; "
        f"steady = inertial + ({creeping} - inertial) / (1 + (reynolds / {middle}) ** {steep}); "
        f"z = (1 - u) * steady + u * ({unsteady})"
    )
