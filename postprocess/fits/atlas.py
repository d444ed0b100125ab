"""Fit the atlas's laws to its table: first of equal sines, then the corrections for others."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.linalg import block_diag
from scipy.special import stdtrit

from corruflow.geometry.chevron.surface import PITCH_OVER_USUAL_CONTACT
from corruflow.models.atlas import NAME
from corruflow.models.atlas.forms import ENDLESS, SIZES, atlas_form, correction_form, evaluated
from corruflow.models.laws.forms import Floats, Shape, Variables
from corruflow.models.laws.formula import simplified
from corruflow.postprocess.fits.entries import describe, rounded
from corruflow.postprocess.fits.laws import CHEVRON_CONVENTIONS, FORMAT
from corruflow.postprocess.fits.lift import COARSE, lifted
from corruflow.postprocess.fits.regression import Points, fit_form, held_out
from corruflow.postprocess.quantities import UNCERTAINTIES, sound

QUANTITIES = ("friction_darcy", "nusselt", "mass_transfer_ratio")
RANGES = {
    "reynolds": (1, 20_000),
    "prandtl": (0.7, 1000),
    "angle_deg": (25, 70),
    "second_angle_deg": (25, 70),
    "depth_over_pitch": (0.2, 0.5),
    "contact_diameter_over_pitch": (0.1, 0.5),
    "width_over_pitch": (6, ENDLESS),
    "flat_fraction": (0.05, 0.3),
}
"""Those that the studies sample; few points lie on their very ends."""
_FOLDS = 10
_BAND_AXES = {
    "reynolds": (16, "log(reynolds / onset) / 0.5"),
    "beta": (6, "beta / 9"),
    "prandtl": (7, "log(prandtl) / 0.8"),
}
"""The places along each in the table of bands, and a scale on which points within 1 are near."""
_PLATE = ["angle_deg", "second_angle_deg", "depth_m", "contact_diameter_m", "flat_fraction"]
_RANDOM_SHARE = 0.3
"""Of the time-resolved points' usual uncertainty. The rest is the grids', and alike in neighbours.

A point's own uncertainty tells how its last two grids differ, and not how far it scatters.
"""
_FLOOR = 0.02
"""On a point's weight: the steady ones would else bend the unsteady law to their own ends."""

Entry = dict[str, Any]


def fit_atlas(table: pd.DataFrame) -> Entry:
    """The content of the atlas's laws.json."""
    return {"format": FORMAT, "laws": [fit_quantity(table, quantity) for quantity in QUANTITIES]}


def fit_quantity(table: pd.DataFrame, quantity: str) -> Entry:
    kinds = table["study"].str.partition("-")[0]
    entry = _of_equal_sines(fitted_rows(table, quantity), quantity)
    corrected = quantity != "mass_transfer_ratio"
    for kind in SIZES if corrected else ():
        entry = _corrected(entry, kind, with_twins(table[kinds == kind], quantity))
    names = simplified(entry["formula"]).names
    return entry | {
        "valid": {name: ends for name, ends in RANGES.items() if name in names},
        "applies_to": {
            "kind": "chevron",
            "fixed": {"profile": "sine or trapezoid" if corrected else "sine"},
            "without": [] if corrected else ["second_angle_deg", "flat_fraction"],
            "hydraulic_diameter_m": None,
            "conventions": CHEVRON_CONVENTIONS,
        },
    }


def fitted_rows(table: pd.DataFrame, quantity: str) -> pd.DataFrame:
    """Those that the law of equal sines rests on, with the coarse ones lifted."""
    own = table[~table["study"].str.startswith(tuple(SIZES))]
    return lifted(entering(own, quantity), quantity)


def entering(table: pd.DataFrame, quantity: str) -> pd.DataFrame:
    """The sound rows, but for unsteady cells, which can lock into the furrows.

    Those whose finest grid blew up and was damped are left out too, since they are biased low,
    and so are bands on a grid that is coarser than any which the lift was measured on.
    """
    rows = _sound(table, quantity)
    rows = rows[~rows["damped"].eq(True)]
    bands = (rows["domain"] == "band") & (rows["level"] >= COARSE)
    return rows[bands | (rows["model"] == "laminar")]


def with_twins(table: pd.DataFrame, quantity: str) -> pd.DataFrame:
    """The other plates' rows, over those of equal sines at the same mean angle."""
    rows = _sound(table, quantity)
    rows = rows.assign(mean_angle=rows[["angle_deg", "second_angle_deg"]].mean(axis=1))
    plain = rows["second_angle_deg"].isna() & (rows["profile"] == "sine")
    same = ["study", "mean_angle", "depth_m", "contact_diameter_m", "reynolds"]
    same += ["prandtl"] if quantity == "nusselt" else []
    both = rows[~plain].merge(rows[plain][[*same, quantity]], on=same, suffixes=("", "_0"))
    both[quantity] /= both[f"{quantity}_0"]
    return both


def points_of(rows: pd.DataFrame, quantity: str) -> Points:
    columns = rows[["reynolds", "prandtl", "angle_deg"]].assign(
        second_angle_deg=rows["second_angle_deg"].fillna(rows["angle_deg"]),
        flat_fraction=rows["flat_fraction"].fillna(0),
        depth_over_pitch=rows["depth_m"] / rows["pitch_m"],
        contact_diameter_over_pitch=(rows["contact_diameter_m"] / rows["pitch_m"]).fillna(
            1 / PITCH_OVER_USUAL_CONTACT
        ),
        # A band is half of a V plate.
        width_over_pitch=(2 * rows["width_m"] / rows["pitch_m"]).fillna(ENDLESS),
    )
    x = {str(name): values.to_numpy(float) for name, values in columns.items()}
    stated, unsteady = rows[UNCERTAINTIES[quantity]], rows["model"] == "resolved"
    noise = stated.mask(unsteady, _RANDOM_SHARE * stated[unsteady].median())
    return Points(quantity, x, rows[quantity].to_numpy(), np.hypot(noise.to_numpy(), _FLOOR))


def _sound(table: pd.DataFrame, quantity: str) -> pd.DataFrame:
    rows = sound(table, quantity).dropna(subset=[quantity, UNCERTAINTIES[quantity]])
    rows = rows.sort_values(["case", "prandtl"])
    return rows if quantity == "nusselt" else rows.drop_duplicates("case")


def _fitted(shape: Shape, rows: pd.DataFrame, points: Points) -> tuple[Entry, Floats]:
    """The law, and each point's error when its plate is left out."""
    tested = held_out(shape, points, rows.groupby(_PLATE, dropna=False).ngroup().to_numpy(), _FOLDS)
    fit = fit_form(shape, points)
    if tested is None or not fit.converged:
        raise RuntimeError(f"a fit of the atlas's {points.quantity} did not converge")
    return describe(fit, points, tested, points.sigma), tested.errors


def _of_equal_sines(rows: pd.DataFrame, quantity: str) -> Entry:
    points = points_of(rows, quantity)
    entry, errors = _fitted(atlas_form, rows, points)
    x, unsteady = points.x, (rows["model"] == "resolved").to_numpy()
    heat = ["prandtl"] if quantity == "nusselt" else []
    solved = {name: x[name][unsteady].max() for name in ("width_over_pitch", *heat)}
    spread = entry["uncertainty"] | {"scatter": 0, "least": 0, "data": 0, "data_by_reynolds": []}
    stated = rows["grid_doubt"].to_numpy()
    spread |= {"local": _local_bands(x, errors, stated, solved.get("prandtl")), "corrections": {}}
    return {"name": NAME, "quantity": quantity, "form": NAME, **entry} | {
        "uncertainty": spread,
        "held_out_by_model": {
            "laminar": rounded(errors[~unsteady].mean()),
            "resolved": rounded(errors[unsteady].mean()),
        },
        "most_solved_past_onset": {name: rounded(most) for name, most in solved.items()},
    }


def _corrected(entry: Entry, kind: str, rows: pd.DataFrame) -> Entry:
    """`rows` hold each plate's value over its twin's, whose error of the grids it shares."""
    points = points_of(rows, entry["quantity"])
    x = {**points.x, **{k: np.full(len(points), v) for k, v in entry["coefficients"].items()}}
    points = replace(points, x=x, y=points.y * simplified(entry["formula"]).evaluate(x)[0])
    shape = partial(correction_form, kind=kind, law=entry["formula"])
    factor, errors = _fitted(shape, rows, points)
    own, added = entry["uncertainty"], factor["uncertainty"]
    size, past = evaluated(SIZES[kind], points.x), evaluated("reynolds / onset", points.x) > 1
    parts = _bands(np.array([~past, past]), errors / size, points.sigma / size)
    return entry | {
        "formula": factor["formula"],
        **{name: entry[name] | factor[name] for name in ("coefficients", "intervals")},
        "uncertainty": own
        | {
            "order": own["order"] + added["order"],
            "covariance": block_diag(own["covariance"], added["covariance"]).tolist(),
            "corrections": own["corrections"] | {kind: np.hypot(*parts.values()).round(4).tolist()},
        },
    }


def _local_bands(
    x: Variables, errors: Floats, stated: Floats, most_unsteady_prandtl: float | None
) -> Entry:
    """A table of bands, each from the points near its place."""
    names = ["reynolds", "beta", "prandtl"] if most_unsteady_prandtl else ["reynolds", "beta"]
    ranges = RANGES | {"beta": RANGES["angle_deg"]}
    axes = {name: np.geomspace(*ranges[name], _BAND_AXES[name][0]) for name in names}
    nodes = dict(zip(names, np.meshgrid(*axes.values(), indexing="ij"), strict=True))
    nodes |= dict.fromkeys(("angle_deg", "second_angle_deg"), nodes["beta"])
    if most_unsteady_prandtl:
        limit = np.where(evaluated("reynolds / onset", nodes) > 1, most_unsteady_prandtl, np.inf)
        nodes["prandtl"] = np.minimum(nodes["prandtl"], limit)
    squares = sum(
        (evaluated(scale, nodes)[..., None] - evaluated(scale, x)) ** 2
        for scale in (_BAND_AXES[name][1] for name in names)
    )
    return {
        "axes": {name: rounded(axis) for name, axis in axes.items()},
        **_bands(np.exp(-squares / 2), errors, stated),
    }


def _bands(weights: NDArray[Any], errors: Floats, stated: Floats) -> Entry:
    """The 95 % band of the errors on points left out, and the points' own uncertainty.

    The points run along the last axis of their weights.
    """
    shares = weights / weights.sum(axis=-1, keepdims=True)
    missed = stdtrit(1 / (shares**2).sum(axis=-1), 0.975) * np.sqrt(shares @ errors**2)
    return {"held_out": missed.round(4).tolist(), "grids": (shares @ stated).round(4).tolist()}
