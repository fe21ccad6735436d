"""Playing the jobs of a sweep on a cluster, through Slurm and submitit."""
