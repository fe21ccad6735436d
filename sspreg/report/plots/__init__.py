"""The pictures that every report may have, and their shared look."""
