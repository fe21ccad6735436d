"""From a command line to stored results: configs, workers and the folders of runs."""
