# A queue that has to be emptied.
_target_: queue_problem.queue
places: 8
arrival: 0.3  # the chance that a customer comes in one step
