# Snakemake deletes a job's outputs before each try, so these jobs declare only a marker.
# Their meshes, checkpoints and results stay, and a job skips what is already there.
# With an `mpi` resource, even 0, Slurm's executor starts no srun, for which it drops SLURM_CONF.


rule mesh:
    """Build and check the grids of each geometry of a bundle, once for all of its cases."""
    output:
        this_run.meshed,
    log:
        "logs/mesh-{bundle}.log",
    priority: this_run.priority
    resources:
        runtime=this_run.minutes,
        mem_mb=this_run.megabytes,
        mpi=0,
    params:
        script=this_run.script,
    shell:
        "exec bash {params.script} mesh {wildcards.bundle} > {log} 2>&1"


rule solve:
    """Solve a bundle's cases, one after another, with one MPI rank to a thread."""
    input:
        this_run.meshes,
    output:
        this_run.solved,
    log:
        "logs/solve-{bundle}.log",
    priority: this_run.priority
    threads: this_run.ranks
    resources:
        **this_run.spread,
        runtime=this_run.minutes,
        mem_mb=this_run.megabytes,
        mpi=0,
    params:
        script=this_run.script,
    shell:
        "exec bash {params.script} solve {wildcards.bundle} {threads} > {log} 2>&1"
