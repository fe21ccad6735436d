"""Stored runs as numbers: read, labelled, pooled and compared."""
