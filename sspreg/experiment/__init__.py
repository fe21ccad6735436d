"""From a config to stored seeds: checking it, playing it here or on a cluster, and auditing it."""
