"""What a plan is expected to do in an episode. It sizes blocks, and never touches their law."""

import math
from typing import NamedTuple

import numpy as np

from sspreg.engine.leap.blocks import layer_of_stage
from sspreg.engine.rules import Rules, is_sink
from sspreg.engine.world import World
from sspreg.support.numerics.arrays import Floats, Ints
from sspreg.support.numerics.jit import helper, kernel


class Forecast(NamedTuple):
    visits: Floats  # the expected visits of each pair in an episode
    sunk: Floats  # the chance that an episode ends in each sink
    depth: int  # how many steps of an episode a block follows
    length: float  # the expected steps of an episode, up to that depth
    unfinished: float  # the chance that an episode is longer, or hands control back
    # alive[t] is the chance of making step t + 1, and width[t] the outcomes within reach then
    alive: Floats
    width: Floats

    def draws(self, episodes: int) -> float:
        """Estimate the number of entries in a block of this many episodes."""
        return float(np.minimum(self.width, episodes * self.alive).sum())


def forecast(world: World, rules: Rules, depth: int, negligible: float) -> Forecast:
    """Follow an episode's law for `depth` steps, or until only `negligible` mass is under way."""
    visits, profile = np.zeros(len(rules.room)), np.empty((2, depth))
    mass, sunk = np.zeros((2, world.goal + 1)), np.zeros(len(rules.sink_room))
    depth, unfinished = _propagate(world, rules, negligible, mass, visits, sunk, profile)
    alive, width = profile[:, :depth]
    return Forecast(visits, sunk, depth, float(alive.sum()), unfinished, alive, width)


@kernel
def _propagate(
    world: World,
    rules: Rules,
    negligible: float,
    mass: Floats,
    visits: Floats,
    sunk: Floats,
    profile: Floats,
) -> tuple[int, float]:
    for outcome in range(
        world.first_outcome[world.start_row], world.first_outcome[world.start_row + 1]
    ):
        mass[1, world.next_state[outcome]] = world.probability[outcome]
    stage = layer = 0
    handed_back, left = 0.0, 1.0
    while stage < profile.shape[1] and left > negligible:
        stage += 1
        layer = layer_of_stage(rules, stage, layer)
        now, alive, width = stage % 2, 0.0, 0
        for state in range(world.goal):
            here, mass[now, state] = mass[now, state], 0.0
            if is_sink(rules, state):
                sunk[state] += here
            elif rules.hand_back[state]:
                handed_back += here
            elif here > 1e-30:
                row = rules.rows[layer, state]
                alive += here
                for outcome in range(world.first_outcome[row], world.first_outcome[row + 1]):
                    share = here * world.probability[outcome]
                    visits[world.pair[outcome]] += share
                    mass[1 - now, world.next_state[outcome]] += share
                    width += 1
        profile[0, stage - 1], profile[1, stage - 1] = alive, width
        left = 0.0
        if not (rules.cut_off and stage == rules.layer_ends[-1]):
            for state in range(world.goal):
                left += mass[1 - now, state]
    return stage, handed_back + left


@kernel
def safe_episodes(visits: Floats, room: Ints, unfinished: float) -> float:
    """Return how many episodes will probably stop just short of the first event.

    Stopping three standard deviations short leaves about the square root of the distance, so a
    handful of blocks reach a limit that is 1e15 visits away, and few of them have to be split.
    """
    episodes = 0.5 / unfinished
    for pair in range(len(room)):
        if visits[pair] > 0:
            episodes = min(episodes, short_of(room[pair], visits[pair]))
    return episodes


@helper
def short_of(room: int, rate: float) -> float:
    variance = room * (2 + 2 * rate)  # a guess: visits come in bursts
    return max(room - 3 * math.sqrt(variance), room / 2) / rate
