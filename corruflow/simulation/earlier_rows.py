"""Rows that were stored before each quantity had a verdict of its own."""

import re
from typing import Any

from corruflow.postprocess.quantities import (
    IMPRECISE,
    MOST_UNCERTAINTY,
    OK,
    UNCERTAINTIES,
    UNSOUND,
    VERDICTS,
)

_IMPRECISE = {
    "friction_darcy": "the uncertainty of f is",
    "nusselt": "the uncertainty of Nu is",
    "mass_transfer_ratio": "the mass-transfer ratio is uncertain by",
}
_HARMLESS = re.compile(
    "|".join([*_IMPRECISE.values(), "it oscillates", "it is not yet", "finer grids are needed"])
    + "|(f|Nu): it |the ratio is too near|quick estimate by"
)


def with_verdicts(row: dict[str, Any]) -> dict[str, Any]:
    """The row, judged as it would be today as far as its note tells."""
    if VERDICTS["friction_darcy"] in row or row["status"] == "failed":
        return row
    row, notes = dict(row), row["note"].split("; ") if row["note"] else []
    # Time averages of that numerics version have error bars that cannot be trusted.
    harmless = row["model"] != "resolved" and all(map(_HARMLESS.match, notes))
    sound = row["status"] == "ok" or harmless
    for quantity in (name for name in _IMPRECISE if row.get(name) is not None):
        verdict = IMPRECISE if _IMPRECISE[quantity] in row["note"] else OK
        if verdict == OK and (error := row[UNCERTAINTIES[quantity]] or 0) > MOST_UNCERTAINTY:
            verdict, row["status"] = IMPRECISE, "unconverged"
            notes.append(f"{quantity} is uncertain by {error:.0%}")
        row[VERDICTS[quantity]] = verdict if sound else UNSOUND
    return row | {"note": "; ".join(notes)}
