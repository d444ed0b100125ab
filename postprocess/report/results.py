"""An output folder, read and sorted into groups of one surface and series of one geometry."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from corruflow.errors import InputError
from corruflow.files import read_json
from corruflow.geometry.registry import surface_class
from corruflow.geometry.surface import Surface
from corruflow.models.dimensions import ROWS, dimension_columns, rows_of_bands, surface_columns
from corruflow.postprocess.details import Details, read_details
from corruflow.postprocess.quantities import STATUSES, UNCERTAINTIES, with_wall_labels
from corruflow.postprocess.report.formatting import RATIO, described, given, kind_of
from corruflow.solver.physics import RANS_MODELS

Row = dict[Any, Any]
Item = TypeVar("Item")

DIAMETER = "hydraulic_diameter_m"
HEAT = ("nusselt", "colburn_j")
MOST_SERIES = 10
_TEXTS = ("case", "kind", "domain", "model", "status", "structure", "note")


def records(rows: pd.DataFrame) -> list[Row]:
    return rows.to_dict("records")


def spread(items: Sequence[Item], most: int) -> list[Item]:
    """Evenly chosen, with the first and the last.

    >>> spread(range(100), 3), spread("ab", 3)
    ([0, 50, 99], ['a', 'b'])
    """
    places = np.linspace(0, len(items) - 1, min(len(items), most)).round().astype(int)
    return [items[place] for place in places]


def thinned(rows: pd.DataFrame, most: int) -> pd.DataFrame:
    """A seeded sample: every nth row of a sweep could keep to one value of a dimension."""
    return rows if len(rows) <= most else rows.sample(most, random_state=0).sort_index()


def holding(rows: pd.DataFrame, quantity: str) -> pd.DataFrame:
    """The rows with a value. A flow's results repeat for each Pr, so one row stands for them."""
    rows = rows[(rows["status"] != "failed") & np.isfinite(rows[quantity])]
    if quantity != RATIO:
        rows = rows[rows[quantity] > 0]
    if quantity not in HEAT:
        rows = rows.sort_values("status", kind="stable").drop_duplicates("case")
    return rows.sort_values("reynolds", kind="stable")


def with_contact_rows(kind: str, domain: str, table: pd.DataFrame) -> pd.DataFrame:
    """Worked out from the width, since the tables of earlier releases lack them."""
    contacts = rows_of_bands(kind, domain, table)
    return table if contacts is None else table.assign(**{ROWS: contacts})


@dataclass(frozen=True)
class Series:
    """The rows of one geometry. Those of a quick estimate are a series of their own."""

    group: "Group"
    rows: pd.DataFrame

    @cached_property
    def first(self) -> Row:
        return records(self.rows.iloc[:1])[0]

    @property
    def label(self) -> str:
        words = described(self.first, self.group.swept), self.first["estimate"]
        return ", ".join(filter(None, words)) or self.group.label

    @cached_property
    def surface(self) -> Surface | None:
        return surface_of(self.first)


@dataclass(frozen=True)
class Group:
    """The rows of one kind of surface in one kind of domain."""

    kind: str
    domain: str
    rows: pd.DataFrame
    label: str

    @cached_property
    def dimensions(self) -> list[str]:
        names = list(self.rows.columns)
        known = dimension_columns(self.kind) or names[3 : names.index("reynolds")]
        known = [*known, "wall"]
        if ROWS in names and 0 < self.rows[ROWS].nunique() < self.rows["width_m"].nunique():
            known = [ROWS if name == "width_m" else name for name in known]
        return [n for n in known if n in names and n != DIAMETER and self.rows[n].notna().any()]

    @cached_property
    def swept(self) -> list[str]:
        swept = [name for name in self.dimensions if self.rows[name].nunique(dropna=False) > 1]
        # The diameter follows from the rest, unless the study states several.
        shapes = [len(self.rows[["kind", *swept, *n]].drop_duplicates()) for n in ([], [DIAMETER])]
        return swept + [DIAMETER] * (shapes[1] > shapes[0])

    @property
    def swept_numbers(self) -> list[str]:
        return [name for name in self.swept if pd.api.types.is_numeric_dtype(self.rows[name])]

    @cached_property
    def series_numbers(self) -> "pd.Series[int]":
        return self.rows.groupby([*self.swept, "estimate"], dropna=False).ngroup()

    @property
    def crowded(self) -> bool:
        """Whether there are too many series to tell apart by colour."""
        return bool(self.series_numbers.max() >= MOST_SERIES)

    @cached_property
    def series(self) -> list[Series]:
        """All of them, or an even choice if they are crowded."""
        chosen = spread(range(self.series_numbers.max() + 1), MOST_SERIES)
        return [self.series_of(number) for number in chosen]

    def series_of(self, number: int) -> Series:
        return Series(self, self.rows[self.series_numbers == number])

    def has(self, quantity: str) -> bool:
        return not holding(self.rows, quantity).empty

    @cached_property
    def factors(self) -> tuple[str, str]:
        """Crossed furrows are known by Darcy's f and Nu, other surfaces by Fanning's f and j."""
        return (
            ("friction_darcy", "nusselt") if self.has(RATIO) else ("friction_fanning", "colburn_j")
        )


class Results:
    def __init__(self, out: Path):
        self.out, self.rows = out, _read_rows(out)
        self.fits = read_json(out / "fits.json") or {}
        self._details: dict[str, Details] = {}
        domains = self.rows["domain"].nunique()
        self.groups = []
        for names, rows in self.rows.groupby(["kind", "domain"], sort=False):
            kind, domain = map(str, names)
            label = kind_of(kind) + f" {domain}" * (domains > 1)
            self.groups.append(Group(kind, domain, with_contact_rows(kind, domain, rows), label))

    @property
    def counts(self) -> dict[str, int]:
        """Of cases, each by the worst of its rows."""
        worst = self.rows["status"].map(STATUSES.index).groupby(self.rows["case"]).max()
        return {status: int((worst == place).sum()) for place, status in enumerate(STATUSES)}

    def folder(self, row: Row) -> Path:
        return self.out / "cases" / Path(row["case"]).name

    def details(self, row: Row) -> Details:
        if row["case"] not in self._details:
            self._details[row["case"]] = read_details(self.folder(row))
        return self._details[row["case"]]

    def samples(self, detail: str, most: int) -> Iterator[tuple[str, Row, Any]]:
        """The label, row and detail of some cases that have it; few files are read."""
        for group in self.groups:
            solved = holding(group.rows, "friction_darcy").sort_index()
            if detail == "history":
                solved = solved[solved["model"] == "resolved"]
            for row in records(thinned(solved, max(most // len(self.groups), 1))):
                if found := self.details(row).get(detail):
                    yield self.case_label(group, row), row, found

    def case_label(self, group: Group, row: Row) -> str:
        flow = [name for name in ("schmidt", "tracer") if self.rows[name].nunique() > 1]
        words = (
            group.label * (len(self.groups) > 1),
            described(row, [*group.swept[:4], "reynolds", *flow]),
            row["estimate"] and f"quick estimate by {row['estimate']}",
            "unconverged" * (row["status"] == "unconverged"),
        )
        return ", ".join(filter(None, words))


def surface_of(row: Row) -> Surface | None:
    """None if the row does not tell enough, as with a measured profile."""
    try:
        kind = surface_class(row["kind"])
        keys = {
            item.name: int(row[column]) if item.metadata["holds"] == "count" else row[column]
            for item, column in zip(fields(kind), surface_columns(row["kind"]), strict=True)
            if given(row.get(column))
        }
        return kind(**keys)
    except (InputError, TypeError):
        return None


def _read_rows(out: Path) -> pd.DataFrame:
    file = out / "results.csv"
    try:
        rows = pd.read_csv(
            file, dtype=dict.fromkeys(_TEXTS, str), keep_default_na=False, na_values=[""]
        )
    except (OSError, ValueError):
        raise InputError("is missing or cannot be read; a run writes it", file=file) from None
    if not {"case", "kind", "domain", "reynolds", "status"} <= set(rows.columns):
        raise InputError("is not a table of results as a run writes it", file=file)
    optional = [*_TEXTS, *UNCERTAINTIES, *UNCERTAINTIES.values(), DIAMETER]
    optional += ["prandtl", "schmidt", "tracer"]
    rows = rows.reindex(columns=list(dict.fromkeys([*rows.columns, *optional])))
    texts = {name: rows[name].astype(object).fillna("") for name in _TEXTS}
    for folder in {out.absolute(), out.resolve()}:
        texts["note"] = texts["note"].str.replace(f"{folder}/", "", regex=False)
    texts["estimate"] = texts["model"].where(texts["model"].isin(list(RANS_MODELS)), "")
    return with_wall_labels(rows.assign(**texts))
