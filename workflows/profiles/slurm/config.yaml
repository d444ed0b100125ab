# corruflow on Slurm. `--profile slurm` uses this file as it stands. For your own site, copy it,
# fill in what applies, and run with `--profile my-site.yaml`.
# Any option of `snakemake --help` may stand here, without its dashes.

executor: slurm
jobs: 100                # in the queue at once
retries: 3               # each with twice the time and memory, from the last checkpoint
latency-wait: 60         # seconds for a shared file system to show a node's files
slurm-init-seconds-before-status-checks: 10   # and between them

# Without these, Slurm's defaults for your user apply.
# default-resources:
#   slurm_account: my-project
#   slurm_partition: compute
# slurm-qos: normal

# slurm-array-jobs: all  # submit jobs that ask for the same resources as one array

config:
  bundle_minutes: 10     # short cases share a job, up to about this much work

  # Shell commands that put OpenFOAM and its MPI on PATH, run at the start of every job.
  # setup: module load openfoam/v2312 openmpi
  # setup: source /opt/OpenFOAM/OpenFOAM-v2312/etc/bashrc

  # Or an image built from envs/corruflow.def, of the same corruflow version, for Apptainer.
  # container: /projects/my-project/corruflow.sif

  # No job asks for more, on any try. The partition's own limits hold without these.
  # max_minutes: 2880
  # max_memory_mb: 250000
  # max_ranks: 64        # of one case
  # ranks_per_node: 32   # a case with more spans nodes; without this, each stays on one
