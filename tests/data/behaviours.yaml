# For each learner and "learner.engines" revision: a hash of what it does. Never edit an entry.
{}
