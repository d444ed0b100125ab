"""A case's result.json: its rows, and the files of fields that go with them."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from pathlib import Path

from corruflow.models.dimensions import POWER_LAW
from corruflow.postprocess.details import RESULT_FILE, Details
from corruflow.postprocess.quantities import SETTINGS
from corruflow.simulation import records
from corruflow.simulation.case import Case, Heating, Row
from corruflow.simulation.older_folders import upgraded_result


@dataclass(frozen=True, kw_only=True)
class CaseResult:
    rows: dict[Heating, Row]
    flow_row: Row
    """The row of a case with no heat transfer."""
    log: str | None = None
    """The log of a failure, from the output folder."""
    meshes: dict[str, str] = field(default_factory=dict)
    """The SHA-256 of each grid that it was solved on."""
    details: Details = field(default_factory=Details)
    fields: dict[str, tuple[int, str]] = field(default_factory=dict)
    """The size and the SHA-256 of each file for ParaView."""
    unproven: bool = False
    """Whether an earlier release solved it, in steady flow. This is not stored."""

    @classmethod
    def read(cls, folder: Path) -> "CaseResult | None":
        """The result in a case's folder, or None if it is missing, damaged or edited."""
        stored = records.read_record(folder / RESULT_FILE, folder.name)
        if not (content := stored and upgraded_result(stored, folder.name)):
            return None
        content["rows"] = {Heating.of(row): row for row in content["rows"]}
        return cls(**{item.name: content[item.name] for item in fields(cls)})

    def write(self, folder: Path) -> None:
        content = vars(self) | {"rows": list(self.rows.values())}
        del content["unproven"]
        records.write_record(folder / RESULT_FILE, content, folder.name)

    def rows_for(self, case: Case) -> list[Row] | None:
        """The rows of the case's heatings, or None if any is missing."""
        if not self.rows.keys() >= {*(heatings := case.heatings)}:
            return None
        rows = [self.rows[each] for each in heatings] or [self.flow_row]
        return [
            {name: value for name, value in row.items() if name not in (POWER_LAW, SETTINGS)}
            | case.labels()
            for row in rows
        ]

    @property
    def solved_rows(self) -> dict[Heating, Row]:
        return {heating: row for heating, row in self.rows.items() if not has_failed([row])}

    def with_fields_of(self, folder: Path) -> "CaseResult":
        listed = records.digests(folder, sorted(folder.glob("[!.]*.vtu")))
        sized = {name: ((folder / name).stat().st_size, digest) for name, digest in listed.items()}
        return replace(self, fields=sized)

    def damaged_fields(self, folder: Path) -> list[Path]:
        """The files for ParaView that must be made again.

        Reading them all would take long in a large study, so one that has its size and is older
        than the result counts as whole. One that is gone with the OpenFOAM cases was cleared away.
        """
        damaged = []
        for name in (name for name in self.fields if "/" not in name):
            size, digest = self.fields[name]
            try:
                found = (folder / name).stat()
            except FileNotFoundError:
                damaged += [folder / name] if any(folder.glob("*-level*/solved.json")) else []
                continue
            is_older = found.st_mtime <= (folder / RESULT_FILE).stat().st_mtime
            untouched = found.st_size == size and is_older
            if not untouched and records.changed_files(folder, {name: digest}):
                damaged.append(folder / name)
        return damaged


def has_failed(rows: Iterable[Row] | None) -> bool:
    return any(row["status"] == "failed" for row in rows or ())
