"""Playing the seeds of jobs, here or on a cluster."""
