"""A whole job each, as a command or a function of the API does it."""
