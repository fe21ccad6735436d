"""PRISM, JANI, DRN and explicit files, read by Storm through stormpy."""
