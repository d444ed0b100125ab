"""What `reduce`, `rate` and `size` return."""

import json
import math
from collections.abc import Iterator, Mapping, ValuesView
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from corruflow.design.output.plot import Panel, Profile, plot_page
from corruflow.design.output.sheet import (
    Sheet,
    Units,
    cause_rows,
    check_units,
    figure,
    in_units,
    table_rows,
    value_rows,
)
from corruflow.design.output.text import as_html, as_text
from corruflow.errors import InputError
from corruflow.files import write_text
from corruflow.inputs.destinations import check_page_path, check_table_path, first_lines
from corruflow.inputs.study.values import as_path
from corruflow.inputs.tables.writer import write_csv
from corruflow.models.laws.ranges import Uses
from corruflow.models.uncertainty import Sides

if TYPE_CHECKING:
    from corruflow.models.spreading import Exchange

_HEADLINE = ("duty_W", "points", "rows", "runs")


class _Values(dict[str, Any]):
    """Serves as the attribute `result.values`, and as a mapping's method `result.values()`."""

    def __call__(self) -> ValuesView[Any]:
        return self.values()


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(Mapping[str, Any]):
    """What `rate`, `size` and `reduce` return: a mapping of values that can be shown and saved.

    Attributes:
        title: One line that names the exchanger or the rig.
        values: Numbers and labels by name. A name ends in its unit, as `duty_W` does: SI, but
            `_C` for degrees Celsius and `_deg` for degrees. None stands for "does not apply".
        errors: For some of the values, how far below and above each its 95 % interval reaches.
            For a condenser, that is the spread among its laws.
        causes: Where dimensions have tolerances: for each value that they move, the part of its
            uncertainty from each and from the laws, the largest first.
        warnings: Reasons to doubt the answer or the design.
        notes: What the model assumes.
        table: Profiles, compared designs or reduced runs, if there are any.
        shown: The table's columns that the text shows: all if None, no table if empty.
        shown_series: If given, the text shows only the rows whose `series` it is.
        panels: The graphs of the table that a plot draws.
        profile: For the datasheet, the temperatures along the flow.
        exchange: For the datasheet, a plate in two dimensions, whose maps it draws.
        ranges: For the datasheet, where each stream lies in its laws' ranges.
        stated: For the datasheet, the input's keys and values as they were written.

    Examples:
        >>> result = Result(title="A cooler", values={"duty_W": 2e4})
        >>> result
        <Result: A cooler; duty_W=20000>
        >>> result["duty_W"], dict(result), result.as_dict()["warnings"]
        (20000.0, {'duty_W': 20000.0}, [])
    """

    title: str
    values: Any = field()
    errors: Mapping[str, Sides] = field(default_factory=dict)
    causes: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    table: pd.DataFrame | None = None
    shown: tuple[str, ...] | None = None
    shown_series: str | None = None
    panels: tuple[Panel, ...] = ()
    profile: Profile | None = None
    exchange: "Exchange | None" = None
    ranges: Uses = field(default_factory=dict)
    stated: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", _Values(self.values))

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.values)

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        parts = [f"{name}={figure(self[name])}" for name in _HEADLINE if name in self]
        parts += [f"warnings={len(self.warnings)}"] if self.warnings else []
        return f"<Result: {'; '.join([self.title[:80], *parts])}>"

    def _repr_html_(self) -> str:
        return as_html(self._sheet("si"))

    @property
    def uncertainties(self) -> dict[str, float]:
        """For some of the values, the larger side of the interval, in the value's unit."""
        return {name: max(sides) for name, sides in self.errors.items()}

    @property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """For the same values, the low and the high end of the interval."""
        return {
            name: (float(self[name] - below), float(self[name] + above))
            for name, (below, above) in self.errors.items()
        }

    def as_dict(self) -> dict[str, Any]:
        """The answer as plain Python data, which is what `--json` prints.

        Returns:
            `format`, `title`, `values`, `uncertainties`, `intervals`, `warnings`, `notes`, and
            `table` as a list of rows; `causes` if there are any. A number that does not apply is
            None.
        """
        rows = None if self.table is None else self.table.to_dict("records")
        return {
            "format": 1,
            "title": self.title,
            "values": _plain(self.values),
            "uncertainties": _plain(self.uncertainties),
            "intervals": {name: [*map(_number, ends)] for name, ends in self.intervals.items()},
            "warnings": list(self.warnings),
            "notes": list(self.notes),
            "table": None if rows is None else [_plain(row) for row in rows],
        } | ({"causes": {k: _plain(v) for k, v in self.causes.items()}} if self.causes else {})

    def as_json(self) -> str:
        """`as_dict` as JSON text."""
        return json.dumps(self.as_dict(), indent=1, allow_nan=False)

    def __str__(self) -> str:
        return self.as_text()

    def as_text(self, *, units: Units = "si") -> str:
        """The datasheet that the command prints.

        Args:
            units: "si" for kW, kPa and °C, or "us" for Btu/h, psi and °F.
        """
        return as_text(self._sheet(units))

    def write_report(self, path: str | Path, *, units: Units = "si") -> None:
        """Write the datasheet as one offline HTML page, with temperatures and the laws' ranges.

        Args:
            path: A name that ends in .html. An earlier datasheet is replaced, but no other file.
            units: As for `as_text`.

        Raises:
            InputError: The path is another file's.
        """
        from corruflow.design.output.datasheet import datasheet_page, drawings

        check_page_path(path := as_path(path, "path", "a file's path"), "datasheet")
        sheet, graphs = self._sheet(units), drawings(self.profile, self.table, units)
        write_text(path, datasheet_page(sheet, graphs, self.exchange, self.ranges, self.stated))

    def write_plot(self, path: str | Path) -> None:
        """Write the graphs of the table as one offline HTML page.

        Args:
            path: A name that ends in .html. An earlier plot is replaced, but no other file.

        Raises:
            InputError: There is nothing to plot, or the path is another file's.
        """
        check_page_path(path := as_path(path, "path", "a file's path"), "plot")
        if not self.panels:
            raise InputError("cannot be written, since this result has nothing to plot", file=path)
        write_text(path, plot_page(self._sheet("si"), self.table, self.panels))

    def write_table(self, path: str | Path) -> None:
        """Write the whole table as CSV, in the units that end its columns' names.

        Args:
            path: A name that ends in .csv. A table with the same columns is replaced, but no
                other file.

        Raises:
            InputError: There is no table, or the path is another file's.
        """
        check_table_path(path := as_path(path, "path", "a file's path"))
        if self.table is None:
            raise InputError("cannot be written, since this result has no table", file=path)
        if (lines := first_lines(path)) and not _same_table(lines[0], [*self.table.columns]):
            raise InputError("exists and holds another table; give another name", file=path)
        write_csv(self.table, path)

    def _sheet(self, units: Units) -> Sheet:
        check_units(units)
        table = self.table
        if table is not None and self.shown_series:
            table = table[table["series"] == self.shown_series]
        return Sheet(
            title=self.title,
            warnings=[in_units(warning, units) for warning in self.warnings],
            notes=[in_units(note, units) for note in self.notes],
            causes=cause_rows(self, self.causes, units),
            table=table_rows(table, self.shown, units),
            **value_rows(self, self.errors, units),
        )


def _plain(values: Mapping[Any, Any]) -> dict[str, Any]:
    return {name: _number(value) for name, value in values.items()}


def _number(value: Any) -> Any:
    """A value as JSON can hold it."""
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _same_table(heading: str, columns: list[str]) -> bool:
    """A reduced table's columns vary with the rig's keys and the release, but not its ends."""
    old = heading.split(",")
    reduced = old[0] == "row" and old[-1] == columns[-1] == "note" and old[:3] == columns[:3]
    return reduced or heading == ",".join(columns)
