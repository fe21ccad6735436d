"""Which problems the search builds on, and how it scores one."""

import pytest
from support import setup

from sspreg.problem.model import GOAL
from sspreg.tools.stress.arena import Arena, Candidate, Played
from sspreg.tools.stress.sketch import Row, solved
from sspreg.tools.stress.verdict import ratio_span


@pytest.mark.parametrize(
    ("name", "chance", "quick"),
    [("q_learning", 0.1, True), ("q_learning", 0.01, False), ("ulcvi_reduction", 0.01, True)],
)
def test_long_episodes_are_too_slow_for_an_agent_alone(name, chance, quick):
    sketch = Row(0, 0, GOAL, chance, 0), Row(0, 0, 0, 1 - chance, 0), Row(0, 1, GOAL, 1, 1)
    candidate = Candidate(sketch, *solved(sketch), floor=1)
    arena = Arena([setup(f"algo={name} episodes=200 jobs=1")])
    arena.play([candidate], 2, 0)
    assert arena.is_quick(candidate) == quick


@pytest.mark.parametrize("rivals", [(10, 40), (40, 10)])
def test_the_ratio_is_to_the_best_rival(rivals):
    sketch = Row(0, 0, GOAL, 1, 0.5), Row(0, 1, GOAL, 1, 1)
    played = {n: [Played(regret, None)] * 3 for n, regret in enumerate([80, *rivals])}
    candidate = Candidate(sketch, *solved(sketch), floor=1, played=played)
    assert (candidate.ratio, *ratio_span(candidate)) == (8, 8, 8, 8)
