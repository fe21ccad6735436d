"""Print the steps a second of rlberry's UCBVI in its two modes: rlberry_speed.py PROBLEM.npz

bench.py runs this in rlberry's own environment, where sspreg is not installed.
"""

import sys
import time

import numpy as np
from rlberry.envs import FiniteMDP
from rlberry_scool.agents import UCBVIAgent

SECONDS = 5


def speed(path: str, real_time_dp: bool) -> float:
    problem = np.load(path)
    env = FiniteMDP(problem["rewards"], problem["transitions"], 0)
    agent = UCBVIAgent(env, horizon=int(problem["horizon"]), real_time_dp=real_time_dp)
    agent.set_writer(None)
    began = time.perf_counter()
    while (seconds := time.perf_counter() - began) < SECONDS:
        agent._run_episode()  # fit() would end each call with a planning pass of its own
    return float(agent.N_sa.sum()) / seconds


if __name__ == "__main__":
    print(speed(sys.argv[1], False), speed(sys.argv[1], True))
