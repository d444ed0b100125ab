"""CSV files in which text stays text."""

import re
from pathlib import Path

import pandas as pd

from corruflow.files import write_text

# A spreadsheet runs a cell that starts so, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*(?:\s*[=+@＝＋＠－-]|[\t\r\n])")


def write_csv(frame: pd.DataFrame, path: str | Path) -> None:
    """Write a frame without its index. An old file is replaced only once the new one is whole."""
    write_text(Path(path), csv_text(frame))


def csv_text(frame: pd.DataFrame) -> str:
    safe = frame.copy()
    for name in frame.select_dtypes(exclude=["number", "bool"]).columns:
        safe[name] = pd.Series(map(_escaped, frame[name]), index=frame.index, dtype=object)
    header = [str(_escaped(name)) for name in frame.columns]
    return safe.to_csv(index=False, header=header, lineterminator="\n")


def _escaped(value: object) -> object:
    """A value that a spreadsheet will not run as a formula.

    >>> _escaped("=1+1"), _escaped(-1.5)
    ("'=1+1", -1.5)
    """
    if not isinstance(value, str):
        return value
    text = re.sub(r"\r\n?", "\n", value)  # a bare return would end the row
    return f"'{text}" if _FORMULA.match(text) else text


def unescaped(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
