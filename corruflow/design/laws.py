"""Fit laws to a table, and load them again."""

import json
from pathlib import Path
from typing import Any

from corruflow.errors import InputError
from corruflow.inputs.text import read_text
from corruflow.models import atlas
from corruflow.models.law import Law, choose_law

_MAX_BYTES = 100_000_000


def fit(table: str | Path) -> dict[str, Any]:
    """Fit laws of friction, heat transfer and the mass-transfer ratio to a table.

    Args:
        table: A measured table, a results.csv or an output folder. A table's header gives the
            units of its columns.

    Returns:
        The content of a fits.json: `laws`, `not_fitted` with the reasons, and counts of `rows`.

    Raises:
        InputError: The table cannot be read.

    Examples:
        ```python
        fits = corruflow.fit("rig.csv")
        laws = [corruflow.Law(entry) for entry in fits["laws"]]
        ```
    """
    from corruflow.inputs.measurements import read_measurements
    from corruflow.postprocess.fits import fit_results  # loading a law needs no pandas or scipy

    frame = read_measurements(_file(table, "results.csv"))
    return fit_results(frame, friction=frame.attrs["friction"])


def load_law(path: str | Path, name: str | None = None, *, quantity: str | None = None) -> Law:
    """Load one fitted law.

    Args:
        path: A fits.json, the output folder that holds one, or `atlas` for the laws of chevron
            plates that corruflow ships. A file or folder of that name comes first.
        name: The law's name in that file. By default, the law of `quantity` that covers the
            most geometries.
        quantity: `friction_darcy` (the default), `friction_fanning`, `nusselt`, `colburn_j`,
            `mass_transfer_ratio` or `friction_cell`. A law of either friction factor also gives
            the other.

    Raises:
        InputError: The file has no such law, or has one for each of several surfaces.

    Examples:
        ```python
        friction = corruflow.load_law("out/demo", quantity="friction_fanning")
        friction(reynolds=50, angle=50)
        nusselt = corruflow.load_law("atlas", quantity="nusselt")
        nusselt(reynolds=1000, prandtl=5, angle=55, depth=0.002, pitch=0.006)
        ```
    """
    if is_atlas(path):
        if name is not None:
            raise InputError(
                "does not apply to the atlas, which has one law of each quantity", "name"
            )
        return atlas.atlas_law(quantity or "friction_darcy")
    file = _file(path, "fits.json")
    if file.parent.name == atlas.NAME and Path(path).is_dir() and not file.exists():
        problem = "has no fits.json; if you meant corruflow's atlas, rename this folder"
        raise InputError(problem, file=Path(path))
    text = read_text(file, max_bytes=_MAX_BYTES)
    try:
        content = json.loads(text, parse_constant=int)  # NaN and Infinity then raise
        if content["format"] != 1:
            raise InputError(f"is {content['format']!r:.20}; this corruflow reads 1", "format")
        try:
            return choose_law(content["laws"], name=name, quantity=quantity)
        except InputError as error:
            raise InputError(
                error.problem + _reasons(content, error, quantity), error.key
            ) from None
    except InputError as error:
        raise error.within(file) from None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError(
            "is not a fits.json; a run writes one, and so does 'corruflow fit TABLE --json'",
            file=file,
        ) from None


def is_atlas(source: str | Path, folder: Path = Path()) -> bool:
    named = str(source).strip().casefold() == atlas.NAME and not (folder / source).exists()
    return named or Path(source) == atlas.LAWS


def _reasons(content: dict[str, Any], error: InputError, quantity: str | None) -> str:
    """Why the law that would have been chosen was not fitted."""
    start = (quantity or "friction").split("_")[0]
    for entry in content.get("not_fitted", ()) if error.key is None else ():
        if (entry["quantity"] or start).startswith(start) and entry.get("form") != "cell":
            return f". {entry['name']!r} was not fitted: {entry['reason']}"
    return ""


def _file(path: str | Path, name_in_folder: str) -> Path:
    return Path(path) / name_in_folder if Path(path).is_dir() else Path(path)
