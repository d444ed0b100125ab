"""The laws of chevron plates that corruflow ships, and the table of cases that they rest on."""

import json
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from corruflow.errors import InputError
from corruflow.geometry.chevron.surface import PITCH_OVER_USUAL_CONTACT, USUAL_FLAT
from corruflow.models.atlas.forms import ENDLESS, SIZES, evaluated
from corruflow.models.laws import FRICTION, HEAT, Point
from corruflow.models.laws.fitted import Law

NAME = "atlas"
LAWS, TABLE, PROVENANCE = (
    Path(__file__).with_name(name) for name in ("laws.json", "table.csv", "provenance.json")
)
QUANTITIES = (*FRICTION, *HEAT, "mass_transfer_ratio")
PRANDTL_POWER_DOUBT = 0.07
"""The published powers of Pr run from a third to 0.4."""


class AtlasLaw(Law):
    """A law whose plate needs only an angle, a depth and a pitch, with a band that is local."""

    def __init__(self, entry: Mapping[str, Any]):
        super().__init__(entry)
        self.source = "corruflow's atlas"
        self.most_solved: dict[str, float] = entry["most_solved_past_onset"]
        if "trapezoid" in entry["uncertainty"]["corrections"]:
            self._choices["profile"] = ("sine", "trapezoid")

    def remarks(self, points: Sequence[Point]) -> list[str]:
        most = self.most_solved.get("prandtl", np.inf)
        unsteady = (point for point in points if point.reynolds > point.surface.unsteady_reynolds)
        if not any((point.prandtl or 0) > most for point in unsteady):
            return []
        return [
            f"In unsteady flow the atlas is solved up to Pr {most:g}. Beyond that its Nu rests "
            "on a power of Pr, and its uncertainty is widened for it."
        ]

    def _defaults(self, stated: dict[str, Any]) -> dict[str, Any]:
        in_pitches = {"contact_diameter": 1 / PITCH_OVER_USUAL_CONTACT, "width": ENDLESS}
        return {
            "second_angle_deg": stated.get("angle_deg"),
            "flat_fraction": USUAL_FLAT if stated.get("profile") == "trapezoid" else 0.0,
        } | {f"{name}_over_pitch": v for name, v in in_pitches.items() if f"{name}_m" not in stated}

    def _least(self, values: dict[str, Any]) -> Any:
        return self._local("held_out", values)

    def _data_uncertainty(self, values: dict[str, Any]) -> Any:
        past = np.log(evaluated("reynolds / onset", values))
        unsolved = self._beyond_widest(values)
        if "prandtl" in self.most_solved:
            beyond = np.maximum(np.log(values["prandtl"] / self.most_solved["prandtl"]), 0)
            unsolved = np.hypot(unsolved, PRANDTL_POWER_DOUBT * beyond)
        band = np.hypot(self._local("grids", values), np.clip(past + 1, 0, 1) * unsolved)
        for kind, (steady, unsteady) in self._entry["uncertainty"]["corrections"].items():
            of_correction = np.interp(past, (-1, 0), (steady, unsteady))
            band = np.hypot(band, evaluated(SIZES[kind], values) * of_correction)
        return band

    def _local(self, band: str, values: dict[str, Any]) -> Any:
        """Interpolated in logarithms, and held beyond its table."""
        from scipy.ndimage import map_coordinates  # loading any law must not wait for scipy

        local = self._entry["uncertainty"]["local"]
        at = values | {"beta": evaluated("beta", values)}
        places = np.broadcast_arrays(
            *(
                np.interp(np.log(at[name]), np.log(axis), range(len(axis)))
                for name, axis in local["axes"].items()
            )
        )
        found = map_coordinates(local[band], np.reshape(places, (len(places), -1)), order=1)
        return found.reshape(places[0].shape)

    def _beyond_widest(self, values: dict[str, Any]) -> Any:
        """All that the law changes by, beyond the widest band that was solved in time."""
        name = "width_over_pitch"
        widest = {name: np.minimum(values[name], self.most_solved[name])}
        here, there = (
            self._formula.evaluate(values | self.coefficients | at)[0] for at in ({}, widest)
        )
        return abs(here - there) / (1 if self._absolute else here)


@cache
def atlas_law(quantity: str) -> AtlasLaw:
    if quantity not in QUANTITIES:
        raise InputError(f"is {quantity!r}; the atlas gives {', '.join(QUANTITIES)}", "quantity")
    if quantity == "friction_fanning":
        return atlas_law("friction_darcy").converted(quantity)
    entries = {entry["quantity"]: entry for entry in json.loads(LAWS.read_text())["laws"]}
    if quantity in entries:
        return AtlasLaw(entries[quantity])
    nusselt, _, where = entries["nusselt"]["formula"].partition(" where ")
    formula = f"({nusselt}) / reynolds / prandtl ** (1 / 3) where {where}"
    return AtlasLaw(entries["nusselt"] | {"quantity": quantity, "formula": formula})
