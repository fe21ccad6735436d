# One array task for each job of a sweep. Needs the extra `slurm`.
defaults:
  - submitit_slurm

name: sspreg
cpus_per_task: 4  # a task plays this many seeds at a time
mem_gb: 4
timeout_min: 240
signal_delay_s: 0  # a task needs no early warning of its time limit, as it stops within seconds
array_parallelism: 64
partition: null
account: null
