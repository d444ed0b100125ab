"""One report of several studies."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from corruflow.errors import InputError
from corruflow.files import write_text
from corruflow.inputs.destinations import check_page_path
from corruflow.inputs.names import one_line
from corruflow.inputs.study.values import as_path
from corruflow.workflows.output import SUMMARIES, read_marker

if TYPE_CHECKING:
    import pandas as pd

_NEEDED = ("case", "kind", "domain", "reynolds", "status")


def report(
    table: "str | Path | pd.DataFrame | list[Any]",
    *more: "str | Path | pd.DataFrame",
    out: str | Path,
    title: str | None = None,
) -> Path:
    """Write one report of several studies, with laws that are fitted to all of them.

    A case that two of them hold counts once. Results of different solver builds give a warning,
    which the page repeats.

    Args:
        table: An output folder, its results.csv, a DataFrame that `run` returns, or a list of them.
        more: Further ones, whose columns may differ. A measured table among them is compared
            with the solved cases, and enters no law.
        out: The page to write, such as `both.html`. Only an earlier such page is replaced.
        title: Its heading. By default, the studies' own titles.

    Returns:
        The page's path.

    Raises:
        InputError: A table cannot be read, none holds solved cases, or `out` cannot be used.

    Examples:
        ```python
        corruflow.report("out/soft", "out/hard", "rig.csv", out="plates.html")
        ```
    """
    from corruflow.inputs import pooling
    from corruflow.postprocess.fits import fit_results
    from corruflow.postprocess.pool import Pool, provenance_of
    from corruflow.postprocess.report import page_of

    file = as_path(out, "out", "the path of a page").expanduser()
    if file.suffix == ".html" and file.name in SUMMARIES and read_marker(file.parent):
        raise InputError("is that folder's own report; give another name", file=file)
    check_page_path(file, "report")
    sources = pooling.read_sources([table, *more])
    if not (solved := [source for source in sources if source.is_solved]):
        problem = "holds no solved cases; name an output folder too, or use 'corruflow fit'"
        raise InputError(problem, file=sources[0].name)
    for source in solved:
        if lacking := [name for name in _NEEDED if name not in source.rows]:
            problem = f"lacks the column {lacking[0]!r}; give the table as a run writes it"
            raise InputError(problem, file=source.name)
    rows, folders = pooling.solved_rows(solved), [s.folder for s in solved if s.folder]
    places = zip(rows["case"], rows.index, strict=True)
    homes = {case: home for case, place in places if (home := solved[place].folder)}
    rows, cautions = rows.reset_index(drop=True), pooling.build_cautions(solved)
    pool = Pool(rows, fit_results(rows), folders, homes, cautions, is_one_study=len(solved) == 1)
    measured = pooling.kept_measurements(folders, [s for s in sources if not s.is_solved])
    titles = dict.fromkeys(provenance_of(folder)["study"].get("title") for folder in folders)
    heading = one_line(str(title or "; ".join(map(str, filter(None, titles)))))
    write_text(file, page_of(pool, title=heading, measurements=measured))
    return file
