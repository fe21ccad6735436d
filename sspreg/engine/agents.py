"""Playing an agent, which is asked for an action at every step."""

import operator
from collections.abc import Callable
from functools import cache, cached_property
from typing import Any

import numpy as np

from sspreg.engine import compiled
from sspreg.engine.aliases import Aliases, draw, expect, outcomes_of
from sspreg.engine.play import STEPS_PER_CALL, Play
from sspreg.engine.rules import invalid_action
from sspreg.engine.step import EPISODES, INTERVALS, STATE, STEPS
from sspreg.learning.kinds import KernelAgent
from sspreg.learning.learners import Agent, CompiledAgent
from sspreg.problem.model import SSP
from sspreg.support.errors import LearnerError
from sspreg.support.numerics.arrays import Ints, Words
from sspreg.support.numerics.jit import is_disabled, kernel
from sspreg.support.numerics.memory import WORTH_IT_FROM, borrowed, prefetch

_BATCH = 128  # outcomes drawn at a time for an agent written in Python
_DONE, _ATTEND, _INVALID = range(3)  # why the compiled loop returned


class AgentPlay(Play):
    """Keeps the same record as the engines for plans. An interval is an episode."""

    def __init__(
        self,
        problem: SSP,
        seed: np.random.SeedSequence | int,
        agent: Agent,
        start: int | None = None,
    ) -> None:
        super().__init__(problem, seed, start=start)
        self.agent = agent
        self._drawn: dict[int, list[int]] = {}

    @cached_property
    def _lists(self) -> list[Any]:
        problem = self.problem
        arrays = (
            problem.first_pair,
            outcomes_of(problem, self.anywhere).next_state,
            problem.scaled_cost,
        )
        return [array.tolist() for array in arrays]

    def advance(self, episodes: int, steps: int) -> None:
        agent = self.agent
        if isinstance(agent, KernelAgent):
            loop = _kernel_loop(agent.choose, agent.update)
            if self._run(loop, agent.memory, episodes, steps, STEPS_PER_CALL // 16) == _ATTEND:
                agent.attend()
        elif isinstance(agent, CompiledAgent):
            self._run_users(agent, episodes, steps)
        else:
            self._interpret(episodes, min(steps - self.steps, 20_000))
        self.clock[INTERVALS] = self.clock[EPISODES] + (self.clock[STATE] != self.aliases.goal)
        self.read_clock()

    @cached_property
    def _users_loop(self) -> tuple[Any, Any]:
        """The compiled loop, and what it gets as `self`. Both are made once, as that takes long."""
        import numba

        agent = self.agent
        assert isinstance(agent, CompiledAgent)
        loop = _users_loop(compiled.frozen_in(compiled.methods(agent)))
        memory = compiled.stand_in(agent, compiled.names_used(agent))
        typed = loop.compile((numba.typeof(memory), numba.typeof(self._arguments((0, 0)))))
        return lambda memory, *others: typed(memory, others), memory

    def _arguments(self, until: tuple[int, int]) -> tuple[Any, ...]:
        problem = self.problem
        model = self.aliases, problem.first_pair, problem.first_outcome, problem.scaled_cost
        return *model, self.counts, self.clock, self.stream, until

    def _run(self, loop: Any, memory: Any, episodes: int, steps: int, at_once: int) -> int:
        stop, action = loop(memory, *self._arguments((episodes, min(steps, self.steps + at_once))))
        if stop == _INVALID:
            raise invalid_action(action, self.clock[STATE], self.problem.first_pair)
        return stop

    def _run_users(self, agent: CompiledAgent, episodes: int, steps: int) -> None:
        from numba.core.errors import NumbaError

        if not agent.compiled or is_disabled():
            self._run(_loop(_checked_act, type(agent).observe), agent, episodes, steps, 2000)
            return
        try:
            self._run(*self._users_loop, episodes, steps, STEPS_PER_CALL // 4)
        except (NumbaError, NotImplementedError) as error:
            compiled.check_action_type(agent, compiled.names_used(agent))
            raise LearnerError(compiled.compile_failure(error, compiled.methods(agent))) from None
        except (IndexError, ArithmeticError, ValueError, AssertionError) as error:
            raise LearnerError(
                f"{type(error).__name__} in compiled code: {error}. compile=false gives the line."
            ) from None

    def _interpret(self, last_episode: int, most_steps: int) -> None:
        first_pair, next_states, costs = self._lists
        act, observe, drawn = self.agent.act, self.agent.observe, self._drawn
        state, episodes, goal = self.clock.item(STATE), self.episodes, self.aliases.goal
        outcomes: list[int] = []
        while episodes < last_episode and len(outcomes) < most_steps:
            if state == goal:
                row = self.aliases.start_row
                state = next_states[(drawn.get(row) or self._refill(row)).pop()]
            answer = act(state)
            try:
                action = operator.index(answer)
            except TypeError:
                action = -1
            row = first_pair[state] + action
            if action < 0 or row >= first_pair[state + 1]:
                raise invalid_action(answer, state, self.problem.first_pair)
            outcome = (drawn.get(row) or self._refill(row)).pop()
            outcomes.append(outcome)
            observe(state, action, costs[outcome], next_states[outcome])
            state = next_states[outcome]
            episodes += state == goal
        np.add.at(self.counts, outcomes, 1)
        self.clock[[STATE, EPISODES, STEPS]] = state, episodes, self.steps + len(outcomes)

    def _refill(self, row: int) -> list[int]:
        outcomes = np.empty(_BATCH, np.int64)
        _draw_many(self.aliases, self.stream, row, outcomes)
        self._drawn[row] = outcomes.tolist()
        return self._drawn[row]


@kernel
def _draw_many(aliases: Aliases, stream: Words, row: int, outcomes: Ints) -> None:
    for index in range(len(outcomes)):
        outcomes[index] = draw(aliases, stream, row)[0]


@cache
def _kernel_loop(choose: Any, update: Any) -> Callable[..., tuple[int, int]]:
    return kernel(_loop(choose, update))


def _checked_act(agent: CompiledAgent, state: int) -> int:
    """Ask an agent that runs in Python."""
    answer = agent.act(state)
    try:
        return operator.index(answer)
    except TypeError:
        raise invalid_action(answer, state, agent.briefing.first_pair) from None


@cache
def _users_loop(frozen: tuple[Any, ...]) -> Any:
    """`frozen` starts with the agent's `act` and `observe`."""
    import numba

    act, observe = map(compiled.compiled, frozen[:2])
    loop = numba.njit(forceinline=True, no_cpython_wrapper=True)(_loop(act, observe))

    def lending_loop(memory: Any, others: Any) -> tuple[int, int]:
        return loop(borrowed(memory), *others)

    return numba.njit(nogil=True)(lending_loop)


def _loop(choose: Any, update: Any) -> Callable[..., tuple[int, int]]:
    """Return a loop around an agent's two functions, which see its memory and nothing else."""

    def loop(
        memory: Any,
        aliases: Aliases,
        first_pair: Ints,
        first_outcome: Ints,
        cost: Any,
        counts: Ints,
        clock: Ints,
        stream: Words,
        until: tuple[int, int],
    ) -> tuple[int, int]:
        large = len(first_pair) > WORTH_IT_FROM
        while clock[EPISODES] < until[0] and clock[STEPS] < until[1]:
            if clock[STATE] == aliases.goal:
                clock[STATE] = draw(aliases, stream, aliases.start_row)[1]
            state = clock[STATE]
            action = choose(memory, state)
            if not 0 <= action < first_pair[state + 1] - first_pair[state]:
                return _INVALID, action
            outcome, clock[STATE] = draw(aliases, stream, first_pair[state] + action)
            if large and clock[STATE] != aliases.goal:
                first, end = first_pair[clock[STATE]], first_pair[clock[STATE] + 1]
                expect(aliases, first, end)
                prefetch(cost, first_outcome[first], first_outcome[end])
                prefetch(counts, first_outcome[first], first_outcome[end])
            counts[outcome] += 1
            attend = update(memory, state, action, cost[outcome], clock[STATE])
            clock[STEPS] += 1
            clock[EPISODES] += clock[STATE] == aliases.goal
            if attend:
                return _ATTEND, 0
        return _DONE, 0

    return loop
