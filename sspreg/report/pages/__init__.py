"""Putting a report together, and its HTML page."""
