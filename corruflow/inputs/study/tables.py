"""The tables that a study names. Their reader is loaded late, since it needs pandas."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from corruflow.errors import InputError
from corruflow.inputs.names import shown


def check_measurements(raw: Any, folder: Path) -> Path:
    """Read the measured table to find its faults before any case is solved; return its path."""
    path = _existing(raw, folder)

    from corruflow.inputs.measurements import read_measurements

    with _in_study():
        read_measurements(path)
    return path


def read_profile_table(raw: Any, folder: Path) -> tuple[list[float], list[float]]:
    from corruflow.inputs.tables.reader import Column, read_table

    # Only the shape is used, so any one unit will do for a column that states none.
    columns = [
        Column("position", ("x", "distance"), unit="m", assumed_unit="m"),
        Column("height", ("z", "y"), unit="m", assumed_unit="m"),
    ]
    with _in_study():
        table = read_table(_existing(raw, folder), columns)
    return table["position"].tolist(), table["height"].tolist()


@contextmanager
def _in_study() -> Iterator[None]:
    """Reword a table's errors, so that the study's file and key can be put before them."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error)) from None


def _existing(raw: Any, folder: Path) -> Path:
    if not isinstance(raw, str | Path):
        raise InputError(f"is {shown(raw)}; it must be the path of one table")
    try:
        for spelling in (str(raw), str(raw).replace("\\", "/")):
            if (path := folder / Path(spelling).expanduser()).is_file():
                return path.absolute()
    except (OSError, RuntimeError) as error:
        raise InputError(f"is {shown(str(raw))}, which cannot be read: {error}"[:300]) from None
    raise InputError(f"is {shown(str(raw))}; there is no such file, starting from {folder}")
