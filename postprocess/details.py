"""What a case's result holds beyond its rows: the profiles, maps and grids of the report."""

from pathlib import Path
from typing import Any, TypedDict, cast

from corruflow.files import read_json

RESULT_FILE = "result.json"
Curves = dict[str, Any]
"""Arrays by the names of their columns. They are stored as lists."""


class Details(TypedDict, total=False):
    grids: list[dict[str, Any]]
    periods_m: list[Any]
    """The shifts by which the finest grid repeats."""
    history: Curves
    ratio_map: Curves
    local_friction: Curves
    width_profiles: Curves
    crossed: Curves
    mixing: Curves
    residence_time: Curves


def read_details(case_folder: Path) -> Details:
    """A case's details, or none if they cannot be read: a report can do without them."""
    try:
        return cast(Details, dict(read_json(case_folder / RESULT_FILE)["details"]))
    except (OSError, ValueError, TypeError, KeyError):
        return {}
