"""CSV files in which text stays text."""

from pathlib import Path

import pandas as pd

from corruflow.files import write_text
from corruflow.postprocess.spreadsheet import escaped


def write_csv(frame: pd.DataFrame, path: str | Path) -> None:
    """Write a frame without its index. An old file is replaced only once the new one is whole."""
    write_text(Path(path), csv_text(frame))


def csv_text(frame: pd.DataFrame) -> str:
    safe = frame.copy()
    for name in frame.select_dtypes(exclude=["number", "bool"]).columns:
        safe[name] = pd.Series(map(escaped, frame[name]), index=frame.index, dtype=object)
    header = [str(escaped(name)) for name in frame.columns]
    return safe.to_csv(index=False, header=header, lineterminator="\n")
