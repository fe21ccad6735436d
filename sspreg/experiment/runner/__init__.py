"""Playing the seeds of jobs on this machine."""
