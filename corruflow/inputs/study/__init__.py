"""The study file: checked whole, and multiplied out into cases, before any work starts."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

from corruflow.errors import InputError, under
from corruflow.inputs.mapping import MAX_BYTES, parse_mapping
from corruflow.inputs.names import choose, folded, known_keys, one_line, shown
from corruflow.inputs.study.expansion import expand
from corruflow.inputs.study.openfoam import read_settings
from corruflow.inputs.study.portable import Original
from corruflow.inputs.study.sampling import ADAPTIVE, read_sample
from corruflow.inputs.study.search import Search, adaptive_search, read_optimize
from corruflow.inputs.study.sections import SectionReader
from corruflow.inputs.study.space import Space
from corruflow.inputs.study.tables import NamedFiles, TableFile, check_measurements
from corruflow.inputs.study.values import as_path, whole_number
from corruflow.inputs.text import read_text
from corruflow.simulation.case import Case

FORMAT = 1
KEEP = ("all", "fields", "results")
MAX_RANKS = 4096
MAX_TITLE = 300
_TYPICAL_CASES = 8
STUDY_KEYS = (
    *("surface", "domain", "flow", "mesh", "openfoam", "sample", "optimize"),
    *("title", "keep", "ranks", "measurements", "format"),
)


@dataclass(frozen=True, kw_only=True)
class Study:
    cases: tuple[Case, ...]
    """Of a search, some typical ones, until a run puts those that it has chosen in their place."""
    search: Search | None = None
    title: str | None = None
    keep: str = KEEP[0]
    ranks: int | None = None
    """Without it, the number of MPI ranks follows the cell count."""
    measurements: TableFile | None = None
    source: Path | None = None
    original: Original | None = field(default=None, compare=False, repr=False)


def load_study(study: str | Path | Mapping[str, Any]) -> Study:
    """Read a study file, or a mapping of the same keys whose paths start at the current folder."""
    if isinstance(study, Mapping):
        return parse_study(study, file=None, folder=Path.cwd())
    source = as_path(study, "study", "a study file's path, or a mapping of its keys").absolute()
    text = read_text(study, max_bytes=MAX_BYTES)
    parsed = parse_study(parse_mapping(text, study), file=study, folder=source.parent)
    assert parsed.original
    return replace(parsed, source=source, original=replace(parsed.original, text=text))


def parse_study(mapping: Mapping[str, Any], *, file: str | Path | None, folder: Path) -> Study:
    """Check a study's keys and expand its cases. Errors name `file`; paths start at `folder`."""
    try:
        files = NamedFiles(folder)
        return replace(_parse(mapping, files), original=Original(mapping, files))
    except InputError as error:
        raise error.within(file) from None


def _parse(mapping: Mapping[str, Any], files: NamedFiles) -> Study:
    _check_format(mapping)
    given = known_keys(mapping, STUDY_KEYS)
    if "surface" not in given:
        raise InputError("is missing; 'corruflow init chevron' prints an example", "surface")
    with under("sample"):
        sample = read_sample(given["sample"]) if "sample" in given else None
    if sample and "optimize" in given:
        raise InputError("and 'sample' both choose the cases; keep one of them", "optimize")
    reader = SectionReader(files, sampling=sample is not None or "optimize" in given)
    surfaces, domains = reader.surfaces(given["surface"]), reader.domains(given.get("domain", {}))
    flow, mesh = reader.flow(given.get("flow", {})), reader.mesh(given.get("mesh", {}))
    with under("title"):
        title = _title(given.get("title", ""))
    with under("keep"):
        keep = choose(given.get("keep", KEEP[0]), KEEP)
    with under("ranks"):
        ranks = whole_number(given["ranks"], 1, MAX_RANKS) if "ranks" in given else None
    if "openfoam" in given:
        flow = flow.with_sweep("openfoam", read_settings(given["openfoam"]))
    space, search = Space((surfaces, domains, [flow], [mesh])), None
    if "optimize" in given:
        search = read_optimize(given["optimize"], space)
    elif sample and sample.method == ADAPTIVE:
        search = adaptive_search(sample, space)
    if search:
        cases = search.probes[: min(search.count, _TYPICAL_CASES)]
    else:
        cases = expand(surfaces, domains, flow, mesh, sample)
    with under("measurements"):
        table = given.get("measurements")
        measurements = None if table is None else check_measurements(table, files)
    return Study(
        cases=cases, search=search, title=title, keep=keep, ranks=ranks, measurements=measurements
    )


def _check_format(mapping: Mapping[str, Any]) -> None:
    """Refuse an unknown format. Call it first: a later format's keys would look misspelt."""
    for name, value in mapping.items():
        if folded(name) == "format" and value is not None:
            with under("format"):
                if whole_number(value, FORMAT, 10**6) > FORMAT:
                    raise InputError(
                        f"is {shown(value)}, but this corruflow reads format {FORMAT}; upgrade it"
                    )


def _title(raw: Any) -> str | None:
    if not isinstance(raw, str | int | float | date):
        raise InputError(f"is {shown(raw)}; it must be text, so put it in quotes")
    title = one_line(str(raw))
    if len(title) > MAX_TITLE:
        raise InputError(f"has {len(title)} characters; the limit is {MAX_TITLE}")
    return title or None
