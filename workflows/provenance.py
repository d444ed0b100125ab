"""provenance.json: the resolved study, and what it was solved with."""

import hashlib
import json
import platform
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from corruflow.errors import InputError
from corruflow.files import write_json
from corruflow.inputs.study import Study
from corruflow.simulation.case import NUMERICS_VERSION, RESOLVED_VERSION, Case
from corruflow.workflows.output import FORMAT, read_record
from corruflow.workflows.software import recorded_versions

FILE = "provenance.json"


def resolved(study: Study) -> dict[str, Any]:
    table = study.measurements
    return {
        "file": study.source and study.source.name,
        "title": study.title,
        "keep": study.keep,
        "ranks": study.ranks,
        "measurements": table and {"file": table.name, "sha256": _sha256(table)},
        "cases": {case.name: case.to_json() for case in study.cases},
    }


def is_summarised(out: Path, study: dict[str, Any]) -> bool:
    """Whether results.csv was written for this very study, by this corruflow."""
    record = read_record(out / FILE) or {}
    return bool(
        record.get("finished")
        and record["versions"]["corruflow"] == version("corruflow")
        and json.dumps(record["study"]) == json.dumps(study)
    )


def begin(out: Path, study: dict[str, Any], *, solving: int) -> None:
    own = {name: version(name) for name in ("corruflow", "snakemake")}
    own |= {"python": platform.python_version()}
    runs = (read_record(out / FILE) or {}).get("runs", [])
    record = {
        "format": FORMAT,
        "finished": None,
        "versions": own
        | {"numerics": NUMERICS_VERSION, "resolved": RESOLVED_VERSION}
        | _solvers(out),
        "runs": [*runs, {"started": _now(), "cases_to_solve": solving, **own}],
        "study": study,
        "meshes": {},
    }
    write_json(out / FILE, record)


def finish(out: Path) -> None:
    record = read(out)
    for name in record["study"]["cases"]:
        result = read_record(out / "cases" / name / "result.json") or {}
        record["meshes"][name] = result.get("meshes", {})
    record["versions"] |= _solvers(out)
    write_json(out / FILE, record | {"finished": _now()})


def read(out: Path) -> dict[str, Any]:
    record = read_record(out / FILE)
    if record is None:
        raise InputError(f"holds no {FILE}; 'corruflow run' writes one as it starts", file=out)
    return record


def recorded_cases(record: dict[str, Any]) -> list[Case]:
    """The cases under their recorded names, which a later numerics version would not give."""
    cases = []
    for name, content in record["study"]["cases"].items():
        cases.append(Case.from_json(content))
        vars(cases[-1])["name"] = name
    return cases


def outdated_cases(out: Path, pending: Sequence[Case]) -> int:
    """How many of the cases to solve the folder holds under other time-resolved numerics."""
    resolved = [case for case in pending if case.flow_model == "resolved"]
    if not resolved or (record := read_record(out / FILE)) is None:
        return 0
    names = {replace(case, prandtl=()): case.name for case in recorded_cases(record)}
    return sum(names.get(replace(case, prandtl=()), case.name) != case.name for case in resolved)


def _solvers(out: Path) -> dict[str, str]:
    return recorded_versions(out).get(str(NUMERICS_VERSION), {})


def _sha256(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
