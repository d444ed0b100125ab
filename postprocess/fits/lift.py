"""The correction that lifts the atlas's coarse time-resolved rows to its finest grid."""

import numpy as np
import pandas as pd
from scipy.stats import theilslopes

from corruflow.models.laws.forms import Floats, Form, Variables
from corruflow.postprocess.fits.regression import Fit, Points, fit_form
from corruflow.postprocess.quantities import RATIO, UNCERTAINTIES

COARSE, FINE = 4, 6
"""The levels on which the study `fine` solves each of its bands."""
_RATIO = RATIO.column
_BAND = ["angle_deg", "depth_m", "contact_diameter_m", "width_m", "reynolds"]
_NOISE = 0.04
"""Of the ratio of two averages over time. The fit scales it to the scatter that it sees."""


def pairs(rows: pd.DataFrame, quantity: str) -> pd.DataFrame:
    """Each fine row, with the same band's value on the coarse level in the column `coarse`."""
    same = [*_BAND, "prandtl"] if quantity == "nusselt" else _BAND
    coarse, fine = (rows[rows["level"] == level] for level in (COARSE, FINE))
    return fine.merge(coarse[[*same, quantity]].rename(columns={quantity: "coarse"}), on=same)


def lift_of(both: pd.DataFrame, quantity: str) -> Floats:
    """The logarithm of fine over coarse, or for a share their difference."""
    fine, coarse = both[quantity].to_numpy(float), both["coarse"].to_numpy(float)
    return np.asarray(fine - coarse if quantity == _RATIO else np.log(fine / coarse))


def fit_lift(both: pd.DataFrame, quantity: str) -> Fit:
    change = lift_of(both, quantity)
    # A band's Prandtl numbers share one flow, and so its noise.
    noise = _NOISE * np.sqrt(both.groupby("case")["case"].transform("size").to_numpy(float))
    return fit_form(_form, Points("lift", _variables(both, both), np.exp(change), noise))


def lifted(rows: pd.DataFrame, quantity: str) -> pd.DataFrame:
    """The rows as the fine level would give them, and in `grid_doubt` what is still uncertain.

    That is the fine rows' usual uncertainty at that Re, joined with the error of the correction.
    """
    both, stated = pairs(rows, quantity), rows[UNCERTAINTIES[quantity]]
    fit = fit_lift(both, quantity)
    known = {**_variables(rows, both), **dict(zip(fit.names, fit.values, strict=True))}
    factor, slopes = fit.formula.evaluate(known, fit.names)
    by = np.array([np.broadcast_to(slopes[name] / factor, len(rows)) for name in fit.names])
    # Steady rows are extrapolated already.
    share = ((rows["model"] == "resolved") & (rows["level"] < FINE)).to_numpy(float)
    # In slower flow than that of the pairs, the smallest eddies are larger and the error fades.
    share *= np.minimum(rows["reynolds"].to_numpy(float) / both["reynolds"].min(), 1) ** 0.75
    change = share * np.log(factor)
    error = 2 * share * np.sqrt(np.einsum("ip,ij,jp->p", by, fit.covariance, by))
    slope, offset, *_ = theilslopes(both[UNCERTAINTIES[quantity]], np.log(both["reynolds"]))
    usual = np.minimum(offset + slope * np.log(_within(rows, both, "reynolds")), stated)
    values = rows[quantity]
    values = values + change if quantity == _RATIO else values * np.exp(change)
    doubt = np.where(rows["model"] == "resolved", np.hypot(usual, error), stated)
    return rows.assign(**{quantity: values, "grid_doubt": doubt})


def _form(x: Variables, y: Floats, quantity: str) -> Form:
    form = Form()
    terms = (f"{form.free(f'k_{name}', 0, 0.05)} * {name}" for name in x)
    form.text = f"exp({form.free('k', 0, 0.2)} + {' + '.join(terms)})"
    return form


def _variables(rows: pd.DataFrame, both: pd.DataFrame) -> dict[str, Floats]:
    """Each runs from about -1 to 1."""
    found = {
        "s": (_within(rows, both, "angle_deg") - 47.5) / 22.5,
        "r": np.log(_within(rows, both, "reynolds") / 3700) / 1.7,
    }
    if both["prandtl"].nunique() > 1:
        found["p"] = np.log(_within(rows, both, "prandtl") / 2.2) / 1.15
    return found


def _within(rows: pd.DataFrame, both: pd.DataFrame, name: str) -> Floats:
    """Held to the range of the pairs, since a fitted slope says nothing beyond them."""
    return rows[name].clip(both[name].min(), both[name].max()).to_numpy(float)
