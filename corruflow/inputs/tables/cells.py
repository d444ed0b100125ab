"""The cells of one column of a table, as numbers or as text."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from corruflow.errors import InputError
from corruflow.inputs.names import shown
from corruflow.inputs.tables.header import Heading
from corruflow.inputs.tables.sources import Cell
from corruflow.postprocess.spreadsheet import unescaped
from corruflow.units import convert, split_quantity, usual_spelling

_MISSING = {"", "-", "--", "–", "—", "na", "n/a", "n.a.", "nan", "none", "null", "#n/a"}
_PLAIN = re.compile(r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,2})?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}(?![\d.,]|[eE][+-]?\d)")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})+(?![\d.,])")
_DECIMALS = re.compile(r"[+-]?[\d.,\s'’]*([.,])\d+")
_OTHER_MARK = {".": ",", ",": "."}


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or _PLAIN.fullmatch(cell) is not None


def read_texts(heading: Heading, cells: list[Cell], rows: list[int]) -> list[str | None]:
    if not heading.column.blanks and "" in cells:
        raise InputError("is empty; fill it in", heading.place(rows[cells.index("")]))
    texts = {
        cell: unescaped(unicodedata.normalize("NFC", cell).replace("\xa0", " ")) or None
        if isinstance(cell, str)
        else f"{cell:.15g}"
        for cell in set(cells)
    }
    return [texts[cell] for cell in cells]


def read_numbers(
    heading: Heading, table: Mapping[Heading, list[Cell]], rows: list[int], separator: str | None
) -> NDArray[np.float64]:
    """The numbers under `heading`, in its column's unit.

    The whole table is needed to decide whether the comma in '1,234' marks decimals or thousands.

    The column's other cells decide first, and then the table's. If none does, a point is decimal,
    and so is a comma between semicolons, unless the column also holds a number such as 950.
    """
    column, cells, marks = heading.column, table[heading], _Marks(heading, table, separator)
    plain = _plain_numbers(cells)
    values = np.full(len(cells), np.nan) if plain is None else plain
    by_unit: dict[str, list[int]] = {} if plain is None else {"": list(range(len(cells)))}
    at = 0
    try:
        for at, cell in enumerate(cells if plain is None else ()):
            if not isinstance(cell, str):
                values[at], unit = cell, ""
            elif cell.lower() not in _MISSING:
                values[at], unit = marks.read(cell)
            elif column.blanks:
                continue
            else:
                raise InputError(f"is {shown(cell or None)}; give a number, or delete the row")
            by_unit.setdefault(unit, []).append(at)
        for unit, places in by_unit.items():
            at = places[0]
            if not unit and len(by_unit) > 1 and not heading.unit:
                raise InputError(
                    f"is {shown(cells[at])}, with no unit, though other cells have one"
                )
            values[places] = _converted(values[places], unit, heading, cells[at])
        limit = -np.inf if column.above is None else column.above
        for at in np.flatnonzero((values <= limit) | np.isinf(values))[:1].tolist():
            bound = "" if column.above is None else f" and above {limit:g} {column.unit}"
            raise InputError(f"is {shown(cells[at])}; it must be finite{bound}".rstrip())
    except InputError as error:
        raise type(error)(error.problem, heading.place(rows[at])) from None
    return values


def _plain_numbers(cells: list[Cell]) -> NDArray[np.float64] | None:
    """The cells as numbers if all are plain and have decimal points, else None. A fast path."""
    text = "\n".join(cell for cell in cells if isinstance(cell, str))
    if re.search(r"[^0-9.eE+\n-]", text):
        return None
    if "." in text and all(_EITHER_WAY.match(cell) for cell in text.split() if "." in cell):
        return None
    try:
        return np.array(list(map(float, cells)))
    except ValueError:
        return None


def _converted(
    values: NDArray[np.float64], unit: str, heading: Heading, first: Cell
) -> NDArray[np.float64]:
    target = heading.column.unit or ""
    unit = unit or heading.unit or heading.column.assumed_unit or ""
    if target and not unit:
        example = usual_spelling(target)
        raise InputError(
            f"is {shown(first)}, with no unit; put one in the heading, as in "
            f"{shown(f'{heading.text} ({example})')}"
        )
    if unit == target.replace("delta_Pa", "Pa"):
        return values
    try:
        converted = convert(values, unit, target)
    except InputError as error:
        raise type(error)(f"is {shown(first)}; {error.problem}") from None
    # So that 2.2 mm and 0.0022 m are the same float.
    return np.array([float(f"{value:.14g}") for value in converted.tolist()])


class _Marks:
    """Tells decimal marks from thousands marks, by the cells that can be read in only one way."""

    def __init__(
        self, heading: Heading, table: Mapping[Heading, list[Cell]], separator: str | None
    ):
        self._cells, self._table, self._separator = table[heading], table, separator

    def read(self, cell: str) -> tuple[float, str]:
        """A cell's number, and the unit beside it."""
        text = cell if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("−", "-")
        if found := _EITHER_WAY.match(text):
            if self._parts_thousands(found[1], cell):
                text = text.replace(found[1], "", 1)
            else:
                text = text.replace(found[1], ".", 1)
        elif found := _GROUPED.match(text):
            text = found[0].replace(found[1], "") + text[found.end() :]
        else:
            text = cell
        if _PLAIN.fullmatch(text):
            return float(text.replace(",", ".")), ""
        return split_quantity(text)

    def _parts_thousands(self, mark: str, cell: str) -> bool:
        decimal = self._in_column or self._in_table
        if mark in self._in_column or decimal == {mark} or (not decimal and mark == self._usual):
            return False
        if decimal == {_OTHER_MARK[mark]} and (self._grouped or not self._in_column):
            return True
        raise InputError(
            f"is {shown(cell)}, where the mark could part thousands or decimals; write the "
            "column with no thousands marks, and with the same decimal mark as the others"
        )

    @cached_property
    def _in_column(self) -> set[str]:
        return _decimal_marks(self._cells)

    @cached_property
    def _in_table(self) -> set[str]:
        return {mark for cells in self._table.values() for mark in _decimal_marks(cells)}

    @cached_property
    def _usual(self) -> str | None:
        """The decimal mark to assume when every cell is ambiguous, or None if that is unsafe."""
        if any(re.fullmatch(r"[+-]?\d{3}", str(cell)) for cell in self._cells):
            return None  # 950 beside 1.200
        found = (_EITHER_WAY.match(str(cell)) for cells in self._table.values() for cell in cells)
        marks = {match[1] for match in found if match}
        # Spreadsheets turn to semicolons because the comma is their decimal mark.
        return (
            marks.pop() if marks == {"."} or (marks == {","} and self._separator == ";") else None
        )

    @cached_property
    def _grouped(self) -> bool:
        return any(isinstance(c, str) and "." in c and "," in c for c in self._cells)


def _decimal_marks(cells: Iterable[Cell]) -> set[str]:
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and not _EITHER_WAY.match(cell):
            if found := _GROUPED.match(cell):
                marks.add(_OTHER_MARK[found[1]])
            elif found := _DECIMALS.match(cell):
                marks.add(found[1])
    return marks
