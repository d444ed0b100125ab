"""The scoreboard of docs/published-laws.md. It solves nothing."""

from collections.abc import Iterator

import numpy as np

from corruflow.models.evidence.scoreboard import (
    CONTENDERS,
    SETS,
    Measured,
    Score,
    contender,
    ranking,
    score,
)


def scoreboard(out: object = None) -> Iterator[tuple[str, list[dict[str, object]]]]:
    for quantity, symbol in (("friction_darcy", "f"), ("nusselt", "Nu")):
        ranked = ranking(quantity)
        scores = [
            found for name in CONTENDERS if (found := score(contender(name, quantity), quantity))
        ]
        scores = [*ranked, *(found for found in scores if found not in ranked)]
        lines = {
            measured.name: [_cell(found, measured) for found in scores]
            for measured in SETS
            if measured.points(quantity)
        } | {
            "Mean error": [f"{100 * found.mean_error:.0f}" for found in scores],
            "Band": ["×{:.2f} to {:.2f}".format(*found.band) for found in scores],
            "Rank": [ranked.index(found) + 1 if found in ranked else "" for found in scores],
        }
        names = [symbol, *(f"`{found.law.name}`" for found in scores)]
        yield (
            f"Scoreboard: {symbol}, in per cent off the measurements",
            [dict(zip(names, [label, *cells], strict=True)) for label, cells in lines.items()],
        )


def _cell(found: Score, measured: Measured) -> str:
    if measured not in found.ratios:
        return ""
    text = f"{round(100 * np.expm1(np.log([*found.ratios[measured].values()]).mean())):+d}"
    return f"({text})" if found.is_fitted_to(measured) else text
