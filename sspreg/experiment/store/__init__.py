"""The folders in which results are kept."""
