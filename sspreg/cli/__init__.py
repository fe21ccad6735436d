"""The `sspreg` command."""
