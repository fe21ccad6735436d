"""Arrays, compiling, sampling and policy iteration. Nothing here knows a particular problem."""
