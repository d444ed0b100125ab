"""Each measured value, set against the CFD of the same geometry."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from corruflow.geometry.mesh.passage import Floats
from corruflow.models.laws import HEAT
from corruflow.postprocess.quantities import UNCERTAINTIES, sound
from corruflow.postprocess.report import formatting
from corruflow.postprocess.report.formatting import RATIO
from corruflow.postprocess.report.laws import Laws
from corruflow.postprocess.report.results import Group, Row, holding, records, with_contact_rows
from corruflow.postprocess.table import DIAMETER

NEAR_PRANDTL = 1.5
_SAME = 0.01
_MOST_GEOMETRIES = 50


@dataclass(frozen=True)
class _Match:
    """The measured rows of one geometry, and what the study has to set against them."""

    rows: pd.DataFrame
    label: str
    geometry: Row | None = None
    series: int = -1


def deviations(table: pd.DataFrame, group: Group, laws: Laws) -> Iterator[pd.DataFrame]:
    """The points of each geometry and quantity that the group could be held against."""
    for match in _matches(table, group):
        for quantity in (*group.factors, RATIO):
            if quantity in table and match.rows[quantity].notna().any() and group.has(quantity):
                yield _compared(match, group, laws, quantity)


def _matches(table: pd.DataFrame, group: Group) -> Iterator[_Match]:
    for name, value in (("kind", group.kind), ("domain", group.domain)):
        if name in table:
            table = table[table[name].isna() | (table[name] == value)]
    table = with_contact_rows(group.kind, group.domain, table)
    named = [name for name in (*group.dimensions, DIAMETER) if name in table]
    numbers = table.assign(all=0).groupby(["all", *named], dropna=False).ngroup()
    if len(rest := table[numbers >= _MOST_GEOMETRIES]):
        yield _Match(rest, f"beyond the {_MOST_GEOMETRIES} geometries that are compared")
    for _, rows in table[numbers < _MOST_GEOMETRIES].groupby(numbers):
        stated = {
            n: v for n, v in records(rows[:1])[0].items() if n in named and formatting.given(v)
        }
        solved = group.rows
        for name, value in stated.items():
            if name != DIAMETER or name in group.swept:
                solved = solved[_same(solved[name], value)]
        among = solved if len(solved) else group.rows
        low, high = among[DIAMETER].min() * (1 - _SAME), among[DIAMETER].max() * (1 + _SAME)
        if DIAMETER in stated and not low <= stated[DIAMETER] <= high:
            yield _Match(
                rows,
                f"{formatting.described(stated, named)}: the study's Re is on another diameter",
            )
        elif loose := [n for n in group.swept if n not in stated and among[n].nunique() > 1]:
            yield _Match(rows, f"the table does not give the {formatting.name_of(loose[0])}")
        elif solved.empty:
            geometry = group.series[0].first | stated | {"estimate": ""}
            yield _Match(rows, f"{formatting.described(stated, named)} (not solved)", geometry)
        else:
            for number in group.series_numbers[solved.index].unique():
                series = group.series_of(number)
                yield _Match(rows, series.label, series.first, number)


def _same(values: "pd.Series[Any]", value: Any) -> Any:
    return values == value if isinstance(value, str) else np.isclose(values, value, _SAME, 0)


def _compared(match: _Match, group: Group, laws: Laws, quantity: str) -> pd.DataFrame:
    rows = match.rows[match.rows[quantity].notna()]
    points = pd.DataFrame(
        {
            "row": rows.index,
            "group": group.label,
            "series": match.series,
            "label": match.label,
            "quantity": quantity,
            "reynolds": rows["reynolds"],
            "prandtl": rows.get("prandtl", np.nan) if quantity in HEAT else np.nan,
            "solved_prandtl": 1.0,
            "value": rows[quantity],
            "uncertainty": rows.get(UNCERTAINTIES[quantity], np.nan),
            "cfd": np.nan,
            "basis": "",
        }
    ).reset_index(drop=True)
    if quantity in HEAT:
        solved = holding(group.rows, quantity)["prandtl"].unique()
        stated = points["prandtl"].fillna(solved[0] if len(solved) == 1 else np.inf).to_numpy()
        apart = abs(np.log(stated[:, None] / solved))
        near = apart.min(axis=1) <= np.log(NEAR_PRANDTL)
        points["solved_prandtl"] = np.where(near, solved[apart.argmin(axis=1)], np.nan)
        points["basis"] = np.where(near, "", "none: no Pr near it was solved")
    for prandtl, part in points.groupby("solved_prandtl") if match.geometry else ():
        values, basis = _cfd(
            match, group, laws, quantity, prandtl, part["reynolds"].to_numpy(float)
        )
        if quantity == "nusselt":
            values = values * np.cbrt((part["prandtl"] / part["solved_prandtl"]).fillna(1))
        points.loc[part.index, "cfd"], points.loc[part.index, "basis"] = values, basis
    difference = points["value"] - points["cfd"]
    return points.assign(deviation=difference / (1 if quantity == RATIO else points["cfd"]))


def _cfd(
    match: _Match, group: Group, laws: Laws, quantity: str, prandtl: Any, reynolds: Floats
) -> tuple[Any, Any]:
    """The value at each Re, and where it comes from."""
    assert match.geometry is not None
    fitted = laws.along(
        group, match.geometry | {"prandtl": prandtl}, "reynolds", reynolds, quantity
    )
    ways = {"the fitted law": fitted}
    solved = sound(holding(group.series_of(match.series).rows, quantity), quantity)
    solved = solved[(solved["prandtl"] == prandtl) | (quantity not in HEAT)]
    if len(solved):
        known, at = np.log(solved["reynolds"].to_numpy(float)), np.log(reynolds)
        values = solved[quantity].to_numpy(float)
        if quantity == RATIO:
            between = np.interp(at, known, values)
        else:
            between = np.exp(np.interp(at, known, np.log(values)))
        nearest = known[np.interp(at, known, range(len(known))).round().astype(int)]
        ways = {"a case": np.where(abs(at - nearest) < 1e-3, between, np.nan)} | ways
        ways["interpolation"] = np.where((at > known[0]) & (at < known[-1]), between, np.nan)
    usable = [np.isfinite(values) for values in ways.values()]
    return (
        np.select(usable, list(ways.values()), np.nan),
        np.select(usable, list(ways), "none: outside the ok cases"),
    )
