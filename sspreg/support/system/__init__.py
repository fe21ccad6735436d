"""Worker processes, and writing files safely."""
