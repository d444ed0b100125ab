# What the meshing and solving jobs get with `--software-deployment-method conda`.
# Their Python is the one that runs Snakemake.
channels: [conda-forge]
dependencies: [openfoam=2412, mpich]
