"""What it does to a band that its far side cuts between two rows of contacts.

    .venv/bin/python -m benchmarks.side_cut OUT [PART ...] [--cores N]

`steady` and `unsteady` give each band's change from what the bands of three and four rows give by
1/W. The depth is 2 mm, the pitch 6 mm and Pr 5. The ratio's changes and errors are absolute.
Run again on the same OUT, it solves only what is missing.
"""

import numpy as np
import pandas as pd

import corruflow
from benchmarks.common import change_format, chevron, command_line, record

HALF, WALLS = "wall-and-symmetry", "walls"
SYMBOLS = {"friction_darcy": "f", "nusselt": "Nu", "mass_transfer_ratio": "Ratio"}
WIDTH = "17 mm"
"""It holds 4.6, 4.0, 3.3 and 2.4 rows at the four angles that are fitted."""


def bands(out, cores, angles, domain, flow, resolution="coarse"):
    study = {
        "surface": chevron(angles, 2, 6, 1),
        "domain": domain,
        "flow": {"prandtl": 5} | flow,
        "mesh": {"resolution": resolution},
        "keep": "results",
    }
    return corruflow.run(study, out=out, cores=cores)


def steady(out, cores):
    """Bands between three and four rows, over what those two give by 1/W."""
    flow = {"reynolds": [5, 50], "model": "laminar"}
    half = {"kind": "band", "rows": [3, 3.25, 3.5, 3.75, 4], "sides": HALF}
    yield from _over_whole(bands(out / "half", cores, [30, 45, 65], half, flow))
    walls = {"kind": "band", "rows": [3, 3.5, 4], "sides": WALLS}
    yield from _over_whole(bands(out / "walls", cores, [30, 45, 65], walls, flow))


def unsteady(out, cores):
    """The same above the onset, solved and by the atlas. Noise moves each solved f by about 5 %."""
    half = {"kind": "band", "rows": [3, 3.25, 3.5, 3.75, 4], "sides": HALF}
    table = bands(out / "unsteady", cores, 45, half, {"reynolds": 3000, "max_passes": 60}, "medium")
    yield from ({"From": "solved"} | row for row in _over_whole(table))
    at = {"reynolds": 3000, "angle": 45, "depth": 2e-3, "pitch": 6e-3}
    at["width"] = 2 * table["width_m"]
    for quantity in SYMBOLS:
        prandtl = {"prandtl": 5} if quantity == "nusselt" else {}
        table[quantity] = corruflow.load_law("atlas", quantity=quantity)(**at, **prandtl)
    yield from ({"From": "atlas"} | row for row in _over_whole(table))


def between(out, cores):
    """A law from twelve bands of one width, against bands at other angles and Re."""
    domain = {"kind": "band", "width": WIDTH, "sides": HALF}
    flow = {"reynolds": [5, 20, 60], "model": "laminar"}
    bands(out / "twelve", cores, [35, 45, 55, 65], domain, flow)
    fresh = bands(out / "between", cores, [40, 50, 60], domain, flow | {"reynolds": [10, 40]})
    fits = corruflow.fit(out / "twelve")
    for quantity, symbol in SYMBOLS.items():
        law = corruflow.Law(next(e for e in fits["laws"] if e["name"] == f"{quantity} general"))
        predicted = law(fresh["reynolds"], prandtl=5, angle=fresh["angle_deg"])
        misses, shown = abs(_change(predicted, fresh[quantity], quantity)), change_format(quantity)
        yield {"Of": symbol, "Mean error": shown(misses.mean()), "Largest": shown(misses.max())}


def _over_whole(table: pd.DataFrame):
    for (sides, angle, reynolds), solved in table.groupby(["sides", "angle_deg", "reynolds"]):
        solved = solved.set_index("rows").sort_index(ascending=False)
        whole, cut = solved.loc[[4, 3]], solved.drop([4, 3]).sort_index()
        row = {"Sides": sides, "Angle": f"{angle:g}°", "Re": f"{reynolds:g}"}
        row["Rows"] = ", ".join(map("{:g}".format, cut.index))
        for quantity, symbol in SYMBOLS.items():
            smooth = np.interp(1 / cut.index, 1 / whole.index, whole[quantity])
            changes = _change(cut[quantity], smooth, quantity)
            row[symbol] = ", ".join(map(change_format(quantity, "+"), changes))
        yield row


def _change(value, base, quantity):
    return value - base if quantity == "mass_transfer_ratio" else value / base - 1


if __name__ == "__main__":
    given = command_line(__doc__, (steady, between, unsteady), cores=True)
    for part in given.parts:
        record(__file__, part.__name__, part(given.out, given.cores))
