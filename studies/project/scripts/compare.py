"""One column of each study's table, with a row for each Reynolds number."""

import pandas as pd

job = snakemake  # noqa: F821 (Snakemake defines it)
columns = {
    name: pd.read_csv(file, index_col="reynolds")[job.params.column]
    for name, file in job.input.items()
}
pd.DataFrame(columns).to_csv(job.output[0])
