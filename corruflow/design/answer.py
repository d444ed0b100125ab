"""The content of an answer from `reduce`, `rate` or `size`, whatever the kind of exchanger."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

    from corruflow.models.ranges import Uses

FRONT = "front"
"""The `series` of the rows of a sizing's table that trade area for pumping power."""


@dataclass(frozen=True, kw_only=True)
class Panel:
    """One graph of columns of the result's table."""

    x: str
    y: tuple[str, ...]
    title: str = ""
    by: str | None = None
    """A column whose every value has a curve of its own."""
    where: tuple[str, str] | None = None
    """A column, and the value in it of the rows to draw."""
    spread: str | None = None
    """A column of relative uncertainties, drawn as error bars."""
    line: str | None = None
    """A column that is drawn as a fitted line."""
    joined: bool = True
    log: bool = False
    limits: Mapping[str, float] = field(default_factory=dict)
    """Labelled horizontal lines."""
    marked: tuple[float, float] | None = None
    """The chosen point."""


@dataclass(frozen=True, kw_only=True)
class Profile:
    """Temperatures along the flow."""

    position: str
    """The name of the abscissa, which ends in its unit if it has one."""
    curves: Mapping[str, tuple[Any, Any]]
    """Each curve's positions, and its temperatures in °C."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Answer:
    """The values, remarks and table of one answer.

    Attributes:
        title: One line that names the exchanger or the rig.
        values: Numbers and labels by name. A name ends in its unit, as `duty_W` does: SI, but
            `_C` for degrees Celsius and `_deg` for degrees. None stands for "does not apply".
        uncertainties: For some of the values, the half-width of a 95 % interval, or a
            condenser's spread among its laws, in the value's unit. Of unequal sides, the larger.
        causes: Where dimensions have tolerances: for each value that they move, the part of its
            uncertainty from each and from the laws, the largest first.
        warnings: Reasons to doubt the answer or the design.
        notes: What the model assumes.
        table: Profiles, compared designs or reduced runs, if there are any.
        shown: The table's columns that the text shows: all if None, no table if empty.
        panels: The graphs of the table that a plot draws.
        profile: For the datasheet, the temperatures along the flow.
        ranges: For the datasheet, where each stream lies in its laws' ranges.
        stated: For the datasheet, the input's keys and values as they were written.

    Examples:
        >>> answer = Answer(title="A cooler", values={"duty_W": 2e4})
        >>> answer["duty_W"], answer.as_dict()["warnings"]
        (20000.0, [])
    """

    title: str
    values: Mapping[str, float | int | str | None]
    uncertainties: Mapping[str, float] = field(default_factory=dict)
    causes: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    table: "pd.DataFrame | None" = None
    shown: tuple[str, ...] | None = None
    panels: tuple[Panel, ...] = ()
    profile: Profile | None = None
    ranges: "Uses" = field(default_factory=dict)
    stated: Mapping[str, str] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    def as_dict(self) -> dict[str, Any]:
        """The answer as plain Python data, which is what `--json` prints.

        Returns:
            `format`, `title`, `values`, `uncertainties`, `warnings`, `notes`, and `table` as a
            list of rows; `causes` if there are any. A number that does not apply is None.
        """
        rows = None if self.table is None else self.table.to_dict("records")
        return {
            "format": 1,
            "title": self.title,
            "values": _plain(self.values),
            "uncertainties": _plain(self.uncertainties),
            "warnings": list(self.warnings),
            "notes": list(self.notes),
            "table": None if rows is None else [_plain(row) for row in rows],
        } | ({"causes": {k: _plain(v) for k, v in self.causes.items()}} if self.causes else {})

    def as_json(self) -> str:
        """`as_dict` as JSON text."""
        return json.dumps(self.as_dict(), indent=1, allow_nan=False)


def _plain(values: Mapping[Any, Any]) -> dict[str, Any]:
    plain = {
        name: value.item() if hasattr(value, "item") else value for name, value in values.items()
    }
    return {
        name: None if isinstance(value, float) and not math.isfinite(value) else value
        for name, value in plain.items()
    }
