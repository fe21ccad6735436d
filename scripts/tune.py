"""Choose each algorithm's practical constants, with the same search for all (`make tune`).

The method is in docs/tuning.md. No problem or seed used here is reported anywhere else.
"""

import argparse
import math
from collections.abc import Sequence
from functools import partial
from itertools import islice, product
from statistics import fmean, geometric_mean, median

from embed import DOCS, embed
from scipy.stats import qmc

from sspreg.config.sweep import compose
from sspreg.report.tables import Table
from sspreg.runner.pool import cores, run_tasks
from sspreg.runner.problems import build_problems
from sspreg.runner.seed import play_seed
from sspreg.runner.setup import prepare

CANDIDATES, FINALISTS, EPISODES = 32, 4, 5000
PROBLEMS = [
    "env=grid env.rows=4 env.cols=4 env.success=0.8",
    "env=grid env.rows=2 env.cols=7 env.success=0.9",
    "env=chain env.states=4",
    "env=random_mdp env.states=10 env.actions=3 env.seed=101",
    "env=random_mdp env.states=6 env.seed=102 env.costs=bernoulli env.branching=4",
    "env=lower_bound env.states=3 env.actions=5 env.b_star=0.4 env.epsilon=0.12 env.seed=103",
]
# Each constant is drawn log-uniformly from its range.
SPACES: dict[str, dict[str, tuple[float, float]]] = {
    "ulcvi_reduction": {
        "log_scale": (0.01, 0.1),
        "cost_term": (0.3, 5),
        "bound_term": (0.003, 0.3),
    },
    "ulcvi_unknown_b": {
        "warmup_episodes": (1, 50),
        "estimate_factor": (0.5, 10),
        "bernstein_log_scale": (3e-4, 0.03),
        "bernstein_linear_term": (1, 28),
        "bernstein_floor_cap": (1e-3, 0.1),
    },
    "ulcvi_eager": {
        "log_scale": (0.2, 1),
        "log_offset": (4, 12),
        "cost_term": (0.3, 3),
        "skew": (0.03, 1),
    },
    "bernstein_ssp": {"log_scale": (1e-3, 0.1), "linear_term": (1, 28), "floor_cap": (1e-3, 0.1)},
    "ucbvi_reduction": {"log_scale": (3e-6, 3e-3)},
    "euler_reduction": {
        "log_scale": (0.01, 0.3),
        "range_term": (1e-4, 0.03),
        "gap_term": (1e-4, 0.1),
    },
    "eb_ssp": {
        "log_scale": (3e-3, 0.1),
        "variance_term": (1.5, 6),
        "range_term": (0.1, 36),
        "skew_term": (0.01, 3),
    },
    "uc_ssp": {"log_scale": (1e-4, 0.03), "perturbation": (0.01, 1)},
    "psrl_ssp": {"prior": (0.01, 1), "cost_prior": (0.1, 2), "growth": (1.1, 2)},
    "q_learning": {"epsilon": (1e-3, 0.2), "rate_power": (0.3, 1)},
}
CANNOT_LEAP = ("uc_ssp", "psrl_ssp", "q_learning")


def regrets(lines: Sequence[str], first_seed: int, seeds: int) -> list[list[float]]:
    """Return each seed's final pseudo-regret, infinite if it did not finish, for each line."""
    sweep = "sweep=[" + ",".join(f"'{line}'" for line in lines) + "]"
    jobs = compose([sweep, "checkpoints=4"]).jobs
    assert len(jobs) == len(lines), "two lines are the same"
    setups = prepare(jobs, build_problems(jobs))
    numbers = range(first_seed, first_seed + seeds)
    tasks = [partial(play_seed, setup, seed) for setup in setups for seed in numbers]
    finals = [math.inf] * len(tasks)
    for index, result in run_tasks(tasks, cores()):
        if result.summary["status"] == "complete":
            finals[index] = result.summary["pseudo_regret"]
    return [finals[first : first + seeds] for first in range(0, len(finals), seeds)]


def candidates(algorithm: str) -> list[str]:
    """Return distinct points of a Sobol sequence, to two digits, as overrides."""
    space = SPACES[algorithm]
    found: dict[str, None] = {}
    for point in qmc.Sobol(len(space), seed=0).random(4 * CANDIDATES):
        words = [f"algo={algorithm}"]
        for share, (key, (low, high)) in zip(point, space.items(), strict=True):
            value = low * (high / low) ** share
            words.append(f"algo.{key}={round(value) if 'episodes' in key else f'{value:.2g}'}")
        found[" ".join(words)] = None
    return list(found)[:CANDIDATES]


def scores(settings: Sequence[str], first_seed: int, seeds: int) -> dict[str, float]:
    """The geometric mean, over the problems, of the mean pseudo-regret."""
    lines = [f"{s} {problem} episodes={EPISODES}" for s in settings for problem in PROBLEMS]
    means = iter([fmean(finals) for finals in regrets(lines, first_seed, seeds)])
    return {setting: geometric_mean(islice(means, len(PROBLEMS))) for setting in settings}


def is_robust(algorithm: str, setting: str) -> bool:
    """Constants that are too bold win short runs, and then get stuck now and then."""
    for b_star, gap in product((0.4, 3), (0.1, 0.01, 1e-3, 1e-4)):
        line = f"{setting} {PROBLEMS[-1]} episodes=1e10 env.b_star={b_star} env.epsilon={gap}"
        rate = math.sqrt(max(b_star, b_star**2) * 3 * 5 * 1e10)
        if algorithm not in CANNOT_LEAP and fmean(regrets([line], 2000, 12)[0]) > 2 * rate:
            return False
    (finals,) = regrets([f"{setting} env=chain env.states=7 episodes=100"], 2000, 100)
    return math.isfinite(max(finals)) and max(finals) <= 10 * median(finals)


def tune(algorithm: str) -> list[object]:
    first = scores(candidates(algorithm), 1000, 2)
    ranked = sorted(first, key=first.__getitem__)
    robust = list(islice(filter(partial(is_robust, algorithm), ranked), FINALISTS))
    final = scores(robust or ranked[:FINALISTS], 3000, 10)
    winner = min(final, key=final.__getitem__)
    boldest = (final if ranked[0] in final else scores(ranked[:1], 3000, 10))[ranked[0]]
    chosen = _constants(winner), round(final[winner]), "yes" if robust else "no"
    return [algorithm, *chosen, _constants(ranked[0]), round(boldest)]


def _constants(setting: str) -> str:
    return ", ".join(word.removeprefix("algo.") for word in setting.split()[1:])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("algorithms", nargs="*", default=list(SPACES))
    options = parser.parse_args()
    header = ["algorithm", "chosen", "score", "robust", "first-round winner", "its score"]
    table = Table(header, [])
    for algorithm in options.algorithms:
        table.rows.append(tune(algorithm))
        print(*table.rows[-1], flush=True)
    if options.algorithms == list(SPACES):
        embed(DOCS / "tuning.md", "tuning", table.markdown())


if __name__ == "__main__":
    main()
