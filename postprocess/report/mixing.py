"""What a study with a tracer opens with: how soon its streams mix."""

from corruflow.postprocess.mixing import MIXED, MOST_NUMERICAL_SHARE
from corruflow.postprocess.quantities import MIXING_INDEX, MIXING_LENGTH, TRACER_SHARE, UNSOUND
from corruflow.postprocess.report import formatting
from corruflow.postprocess.report.blocks import Block, Chart, Table, axis
from corruflow.postprocess.report.profiles import DISTANCE, sampled_lines
from corruflow.postprocess.report.results import Results, Row, holding, records, thinned

_MOST_ROWS = 12
_LENGTH = MIXING_LENGTH.column


def mixing(results: Results) -> list[Block]:
    """A table of the cases and a chart, or nothing if no tracer was solved."""
    lines = [
        _line(results.case_label(group, row), row)
        for group in results.groups
        for row in records(thinned(holding(group.rows, _LENGTH).sort_index(), _MOST_ROWS))
    ]
    if not lines:
        return []
    headings = (
        *("Case", "Tracer's share of the flow", "Mixing index at the outlet"),
        *("Mixing length (mm)", "Numerical share"),
    )
    caption = (
        f"The index is 0 for two pure streams and 1 for a uniform mixture. The mixing length ends "
        f"at {MIXED}. Where the grid does more than {formatting.percent(MOST_NUMERICAL_SHARE)} of "
        "the mixing, the real index is lower and the real length longer, and no law rests on them."
    )
    if len(lines) < (count := len(holding(results.rows, _LENGTH))):
        caption += f" These are {len(lines)} of the {count:,} cases."
    chart = Chart("Mixing index", DISTANCE, axis("Mixing index", range=[0, 1.02]))
    chart.level(MIXED)
    return [
        Table("Mixing", headings, lines, caption, headings[:1]),
        sampled_lines(chart, results, "mixing", "distance_m", MIXING_INDEX.column),
    ]


def _line(label: str, row: Row) -> tuple[str, ...]:
    index, length = f"{row[MIXING_INDEX.column]:.2f}", formatting.number(1000 * row[_LENGTH], 3)
    if (numerical := row["numerical_mixing_share"]) > MOST_NUMERICAL_SHARE:
        index, length = f"below {index}", f"above {length}"
    elif row.get(MIXING_LENGTH.verdict_column) == UNSOUND:
        length = "unknown"
    shares = map(formatting.percent, (row.get(TRACER_SHARE.column), numerical))
    return label, next(shares), index, length, next(shares)
