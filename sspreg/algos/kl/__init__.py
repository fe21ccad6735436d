"""The machinery of `kl_ssp`: its memory, its bounds and its backups."""
