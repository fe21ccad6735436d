"""The machinery of `kl_ssp`: its counts, its bounds and its backups."""
