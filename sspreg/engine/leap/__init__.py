"""Leaping: drawing the counts of many steps at once. docs/engines.md has the method."""
