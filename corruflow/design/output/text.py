"""A result as text for a terminal, and as HTML for a notebook."""

import html
import re
from collections.abc import Sequence

from corruflow.design.output.sheet import Sheet


def as_text(sheet: Sheet) -> str:
    blocks = [
        [f"warning: {warning}" for warning in sheet.warnings],
        [sheet.title],
        *map(_aligned, (_value_rows(sheet), sheet.causes, sheet.table)),
        [f"note: {note}" for note in sheet.notes],
    ]
    # Labels come from users' files, whose control characters must not reach the terminal.
    return "\n\n".join(
        "\n".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", line).rstrip() for line in block)
        for block in blocks
        if block
    )


def as_html(sheet: Sheet) -> str:
    def tagged(tag: str, text: str) -> str:
        return f'<{tag} style="text-align:left">{html.escape(text)}</{tag}>'

    def table(rows: Sequence[Sequence[str]]) -> str:
        lines = ("".join(tagged("td", cell) for cell in row) for row in rows)
        return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"

    parts = [
        tagged("h4", sheet.title),
        *(tagged("p", f"Warning: {warning}") for warning in sheet.warnings),
        *(table(rows) for rows in (_value_rows(sheet), sheet.causes, sheet.table) if rows),
        *(tagged("p", f"Note: {note}") for note in sheet.notes),
    ]
    return f"<div>{''.join(parts)}</div>"


def _value_rows(sheet: Sheet) -> list[Sequence[str]]:
    rows: list[Sequence[str]] = [*sheet.overall]
    for headings, pairs in ((sheet.headings, sheet.sides), (sheet.CHECKED, sheet.checked)):
        if pairs:
            rows += [(), ("", "", *headings), *pairs]
    return rows


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """A row's last cell needs no padding, so it widens no column."""
    count = max(map(len, rows), default=0)
    widths = [
        max((len(row[at]) for row in rows if row[at + 1 :]), default=0) for at in range(count)
    ]
    return ["  " + "  ".join(map(str.ljust, row, widths)) for row in rows]
