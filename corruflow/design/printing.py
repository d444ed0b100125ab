"""A result as text for a terminal."""

import re
from collections.abc import Sequence

from corruflow.design.answer import Answer
from corruflow.design.display import Units, cause_rows, figure, in_units, sheet, unit_of

_MOST_ROWS = 60


def as_text(result: Answer, units: Units) -> str:
    shown = sheet(result, units)
    rows: list[Sequence[str]] = [*shown.overall]
    if shown.sides:
        rows += [(), ("", "", *shown.headings), *shown.sides]
    if shown.checked:
        rows += [(), ("", "", *shown.CHECKED), *shown.checked]
    blocks = [
        [f"warning: {in_units(warning, units)}" for warning in result.warnings],
        [result.title],
        _aligned(rows),
        _aligned(cause_rows(result, units)),
        _aligned(table_rows(result, units)),
        [f"note: {in_units(note, units)}" for note in result.notes],
    ]
    # Labels come from users' files, whose control characters must not reach the terminal.
    return "\n\n".join(
        "\n".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", line).rstrip() for line in block)
        for block in blocks
        if block
    )


def table_rows(result: Answer, units: Units) -> list[Sequence[str]]:
    """The headings and the first rows of the columns that are shown."""
    if result.table is None or result.shown == ():
        return []
    table, columns = result.table.iloc[:_MOST_ROWS], []
    for name in result.shown or table.columns:
        if not name.endswith("_uncertainty"):  # such a column is relative, and shown as a ±
            stem, unit = unit_of(name, units)
            own = [f"{start}_uncertainty" for start in (name, stem.removesuffix("_darcy"))]
            shares = next((table[key].fillna(0) for key in own if key in table), [0] * len(table))
            cells = [
                figure(unit.of(v), abs(share * v / unit.size))
                if isinstance(v, float)
                else figure(v)
                for v, share in zip(table[name], shares, strict=True)
            ]
            columns.append([f"{stem} [{unit.label}]" if unit.label else name, *cells])
    rows: list[Sequence[str]] = [*zip(*columns, strict=True)]
    if (more := len(result.table) - _MOST_ROWS) > 0:
        rows.append([f"and {more} more rows, which --table and --json give"])
    return rows


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """A row's last cell needs no padding, so it widens no column."""
    count = max(map(len, rows), default=0)
    widths = [
        max((len(row[at]) for row in rows if row[at + 1 :]), default=0) for at in range(count)
    ]
    return ["  " + "  ".join(map(str.ljust, row, widths)) for row in rows]
