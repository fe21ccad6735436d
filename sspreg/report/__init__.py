"""From stored runs to plots and tables."""
