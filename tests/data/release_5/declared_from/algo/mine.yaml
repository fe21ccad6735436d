# The learner of this paper.
_target_: mine.Mine
bonus: 1.0
step: 0.5
