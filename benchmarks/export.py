"""The CPU time of an export over that of the report, at 20 and at 10,000 cases.

.venv/bin/python -m benchmarks.export OUT

OUT is a finished run of at most 20 cases, which is padded with copies of its rows. Each command
runs in a new process, so its imports count. Where a folder keeps no fields, its report draws no
pictures and is much quicker, which is the harder test. The ratio should be at most 3.
"""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import pandas as pd

from benchmarks.common import cpu_seconds, record
from benchmarks.report import WRITE, padded

EXPORT = "import sys, corruflow; corruflow.export(sys.argv[1], sys.argv[1] + '/paper')"


def costs(source: Path) -> Iterator[dict[str, str]]:
    rows = pd.read_csv(source / "results.csv")
    for cases, has_fields in product((20, 10_000), (True, False)):
        with tempfile.TemporaryDirectory() as scratch:
            left_out = ("*-level*", "meshes", ".snakemake", *([] if has_fields else ["*.vtu"]))
            out = Path(scratch) / "out"
            shutil.copytree(source, out, ignore=shutil.ignore_patterns(*left_out))
            table = padded(rows, len(rows) + max(cases - rows["case"].nunique(), 0))
            table.to_csv(out / "results.csv", index=False)
            report, export = (
                cpu_seconds([sys.executable, "-c", script, out]) for script in (WRITE, EXPORT)
            )
            yield {
                "Cases": f"{table['case'].nunique():,}",
                "Fields kept": "yes" if has_fields else "no",
                "Figures": str(len(list(out.glob("paper/figures/*.pdf")))),
                "Report, CPU seconds": f"{report:.1f}",
                "Export, CPU seconds": f"{export:.1f}",
                "Ratio": f"{export / report:.2f}",
            }


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    record(__file__, "costs", costs(Path(sys.argv[1])))
