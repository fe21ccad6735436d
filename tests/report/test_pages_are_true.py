"""Every number and claim of a report page follows from the files that its runs stored.

The cases are drawn at random, and each depends only on its number. SSPREG_PAGES says how many
there are. A case that fails prints its table and its commands, so that it can be played by hand.
"""

import os
import random
import re
import shlex
from dataclasses import dataclass, field
from pathlib import Path

import pytest
from page_checker import check_page
from support import EXAMPLES, FINITE_HORIZON

CASES = int(os.environ.get("SSPREG_PAGES", "20"))
LUCKY_RIVAL = 169  # a stress test in which the floor stands in for a runner-up's rival
REDUCTIONS = ["ulcvi_reduction", "ucbvi_reduction", "ucbvi_bernstein_reduction", "euler_reduction"]
BASELINES = ["bernstein_ssp", "eb_ssp", "uc_ssp", "vi_ssp", "psrl_ssp"]
PUBLISHED = [*REDUCTIONS, "ulcvi_unknown_b", *BASELINES]
OUR_OWN = ["kl_ssp", "kl_ssp_proven", "ulcvi_eager"]
LEARNERS = [*PUBLISHED, *OUR_OWN, "ulcvi_plain", "q_learning", "uniform", "optimal"]
USERS = ["optimist", "sarsa"]
NEED_NO_SOLUTION = ["kl_ssp", "kl_ssp_proven", "q_learning", "vi_ssp", "uniform"]
BUILT_IN = [
    "env=grid env.rows=2 env.cols=2",
    "env=chain env.states=3",
    "env=random_mdp env.states=3 env.costs=bernoulli",
    "env=lower_bound env.states=2 env.actions=2 env.epsilon=0.1",
    "env=coupon",
    "env=free_loop",
    "env=deep_sea env.size=3",
]
STATES = ["home", "NA", "01", "a b", "<b>", "Zürich", "R&D", "=1+1"]
ACTIONS = ["go", "wait", "0", "<i>", "-x"]


@dataclass
class Case:
    """Commands that write their pages below `out`, and the table that they may read."""

    commands: list[list[str]] = field(default_factory=list)
    table: str = ""

    def add(self, *parts):
        self.commands.append(shlex.split(" ".join(parts)))

    def __str__(self):
        lines = [shlex.join(["sspreg", *command]) for command in self.commands]
        return "\n".join([f"t.csv:\n{self.table}" if self.table else "", *lines])


def sometimes(rng, chance, *choices):
    return rng.choice(choices) if rng.random() < chance else ""


def odd_table(rng, case, rewards):
    """Give the case a table. Each state's first action leads on, so no state is a dead end."""
    states = rng.sample(STATES, rng.randint(1, 3))
    unit = rng.choice([1, 1, 1, 0.001, 250])
    amounts = [0.1, 0.5, 1, 1] + [0] * rng.choice([0, 0, 2]) + [-0.5] * rewards
    rows = [f"state,action,next_state,probability,{'reward' if rewards else 'cost'}"]
    for state, onward in zip(states, [*states[1:], "goal"], strict=True):
        for place, action in enumerate(rng.sample(ACTIONS, rng.choice([1, 2, 2, 3]))):
            target = onward if place == 0 else rng.choice([*states, "goal", "goal"])
            chance = rng.choice([1, 0.75, 0.5, 0.25])
            for to, share in (target, chance), (rng.choice(states), 1 - chance):
                if share:
                    rows.append(f"{state},{action},{to},{share},{rng.choice(amounts) * unit:g}")
    case.table = "\n".join(rows) + "\n"
    starts = shlex.quote(f"env.start=['{states[0]}','{states[-1]}']")
    return [
        "env=table env.path=t.csv",
        sometimes(rng, 1 if rewards else 0.1, "env.discount=0.5", "env.discount=0.9"),
        sometimes(rng, 0.15, f"env.give_up_cost={2 * unit}"),
        sometimes(rng, 0.3 * (len(states) > 1), starts),
    ]


def problem(rng, case, finite=False):
    if rng.random() < 0.35:
        return rng.choice(BUILT_IN[:-1] if finite else BUILT_IN)
    return " ".join(odd_table(rng, case, rewards=not finite and rng.random() < 0.2))


def size(rng):
    """The step limit is always set, as a learner may stay in a free loop. Some are far too low."""
    episodes = rng.choice([1, 2, 7, 30, 100, 100, 300, 300])
    limit = rng.choice([2 * episodes, 4 * episodes, 20_000, 20_000, 20_000, 20_000])
    seeds = rng.choice([1, 2, 3, 3, 5, 8])
    return f"episodes={episodes} seeds={seeds} max_steps={limit} checkpoints=30 jobs=1"


def learners(rng, names):
    """Choose the learners, and some keys that at least one of them has."""
    words = [f"algo={','.join(names)}"]
    if set(names) & set(USERS):
        words.append(shlex.join(["-cd", str(EXAMPLES / "algorithms")]))
    if set(names) <= {*PUBLISHED, *FINITE_HORIZON}:
        words.append(sometimes(rng, 0.4, "algo.constants=paper"))
        words.append(sometimes(rng, 0.2, "algo.known_costs=true"))
    if set(names) & {"ulcvi_reduction", "ulcvi"}:
        changes = "algo.horizon_term=0", "algo.log_scale=0.1", "algo.delta=0.3", "algo.b_star=50"
        words.append(sometimes(rng, 0.3, *changes))
    if set(names) & {*REDUCTIONS, "eb_ssp"} and "algo.b_star=50" not in words:
        words.append(sometimes(rng, 0.25, "b_star_factor=0.2", "b_star_factor=3"))
    if set(names) & set(REDUCTIONS):
        words.append(sometimes(rng, 0.1, "t_star_factor=0.3", "t_star_factor=2"))
    return " ".join(words)


def setting(rng, case, count, choices=(*LEARNERS, *USERS, "ulcvi_reduction")):
    """Choose a problem, `count` learners for it, and how long they play."""
    finite = rng.random() < 0.15
    names = sorted(FINITE_HORIZON) if finite else choices
    names = list(dict.fromkeys(rng.sample(names, min(count, len(names)))))
    horizon = f"horizon={rng.choice([2, 6])} terminal_cost={rng.choice([0, 3])}" * finite
    worst = sometimes(rng, 0.15 * set(names).isdisjoint([*USERS, "ulcvi_plain"]), "starts=worst")
    words = problem(rng, case, finite), learners(rng, names), horizon, worst, size(rng)
    return " ".join(words), names


def looks(rng, names):
    return " ".join(
        [
            sometimes(rng, 0.25, "report.metric=regret", "report.metric=cost"),
            sometimes(rng, 0.1, "report.quantile=0.9", "report.band=median"),
            sometimes(rng, 0.15, f"report.name.{names[0]}=Mine"),
            sometimes(rng, 0.25, "trace=true"),
        ]
    )


def one_run(rng, case):
    words, names = setting(rng, case, 1)
    case.add("run", words, looks(rng, names), "out=out")
    if rng.random() < 0.2:
        case.commands.append([*case.commands[0], "seed=20"])


def sweep_of_learners(rng, case):
    words, names = setting(rng, case, rng.choice([2, 2, 3, 4]))
    case.add("run -m", words, looks(rng, names), "out=out")


def sweep_of_problems(rng, case):
    names = rng.sample(LEARNERS, rng.choice([1, 2, 2, 3]))
    instances = ",".join(map(str, range(rng.choice([2, 3, 9]))))
    problems = rng.choice(
        [
            f"env=random_mdp env.states=2 env.seed={instances}",
            f"env=random_mdp env.states=2 env.seed={instances} report.pool=env.seed",
            "env=chain env.states=2,3",
            "env=coupon,free_loop",
        ]
    )
    out = "out=out"
    case.add("run -m", problems, learners(rng, names), size(rng), looks(rng, names), out)


def sweep_of_a_key(rng, case):
    keys = "algo.constants=paper,practical", "episodes=range(4,40,4)", "b_star_factor=0.5,2"
    key = rng.choice(keys)
    names = rng.sample([*REDUCTIONS, "eb_ssp"], rng.choice([1, 2]))
    episodes, rest = size(rng).split(maxsplit=1)
    words = problem(rng, case), f"algo={','.join(names)}", key, rest
    if key.startswith("episodes"):
        case.add("run -m", *words, "out=out")
    else:
        case.add("run -m", *words, episodes, "out=out")


def report_of_folders(rng, case):
    """The two runs have other seeds, so their difference is Welch's, or they are pooled."""
    shared = f"{problem(rng, case)} {size(rng)}"
    first, second = rng.choice(LEARNERS), rng.choice(LEARNERS)
    case.add(f"run algo={first} {shared} out=out/first")
    case.add(f"run algo={second} {shared} seed={rng.choice([0, 1, 50])} out=out/second")
    flags = sometimes(rng, 0.4, "--metric regret", f"--name {first}=Mine")
    case.add("report out/first out/second --out out", flags)


def audit(rng, case):
    count = rng.choice([1, 1, 1, 2])
    choices = [*REDUCTIONS, *["ulcvi_reduction"] * 4, "ulcvi_unknown_b", "eb_ssp", "kl_ssp"]
    words, _ = setting(rng, case, count, choices)
    case.add("audit", "-m" * (count > 1), words, "out=out")


def stress(rng, case):
    learner, *rivals = rng.sample(["kl_ssp", "kl_ssp_proven", "q_learning", "eb_ssp", "uniform"], 3)
    against = sometimes(rng, 0.7, f"--against {rivals[0]}", f"--against {','.join(rivals)}")
    length = f"episodes={rng.choice([20, 100, 300])} seeds={rng.choice([2, 4, 8])}"
    limit = f"max_steps={rng.choice([3000, 100_000, 100_000])} seed={rng.randrange(100)}"
    search = f"--problems {rng.randint(3, 5)} {against}"
    case.add(f"stress algo={learner}", search, length, limit, "jobs=1 out=out")


def simulator(rng, case):
    names = rng.sample(NEED_NO_SOLUTION, rng.choice([1, 1, 2]))
    shop = shlex.join(["-cd", str(EXAMPLES / "simulators"), "env.id=shop:Shop-v0"])
    environment = rng.choice(
        [
            f"{shop} env.reward_range=[-9,0]",
            f"{shop} env.reward_range=[-9,0] env.optimal_cost=14.34",
            f"{shop} env.reward_range=[-9,0] env.discount=0.8",
            "env.id=FrozenLake-v1 env.reward_range=[0,1] env.kwargs={max_episode_steps:8}",
        ]
    )
    length = f"episodes={rng.choice([3, 20, 100])} seeds={rng.randint(1, 3)}"
    length += f" max_steps={rng.choice([130, 20_000, 20_000])} checkpoints=30 jobs=1"
    command = "run -m" if len(names) > 1 else "run"
    case.add(command, "env=simulator", environment, f"algo={','.join(names)}", length, "out=out")


KINDS = [
    *[one_run, sweep_of_learners, audit, sweep_of_problems, one_run],
    *[simulator, sweep_of_a_key, audit, report_of_folders, stress],
]


def draw_case(number):
    case = Case()
    KINDS[number % len(KINDS)](random.Random(number), case)
    return case


@pytest.mark.slow
@pytest.mark.parametrize("number", sorted({*range(CASES), LUCKY_RIVAL}))
def test_a_page_says_only_what_its_files_show(cli, number):
    case = draw_case(number)
    if "env=simulator" in case.commands[0]:
        pytest.importorskip("gymnasium")
    Path("t.csv").write_text(case.table, "utf-8")
    for command in case.commands:
        try:
            cli(*command)
        except AssertionError as error:
            pytest.fail(f"{case}\n{error}", pytrace=False)
    names = dict(re.findall(r"--name (\w+)=(\w+)", str(case)))
    pages = {Path("out/report.html"), *Path("out").rglob("report.html")}
    faults = [f"{page}: {fault}" for page in sorted(pages) for fault in check_page(page, names)]
    if faults:
        pytest.fail("\n".join([str(case), *faults]), pytrace=False)


SMALL = "env=chain env.states=3 episodes=100 seeds=4 checkpoints=30 jobs=1"
# Each edit is a regular expression, what replaces its first match, and words of the fault.
DOCTORED = {
    f"run -m algo=kl_ssp,uniform {SMALL}": [
        (r"(least mean pseudo-regret: )", r"\g<1>1", "has the least mean"),
        (r"kl_ssp( has the least.*? the next, )uniform", r"uniform\1kl_ssp", "not the one best"),
        ("difference is significant", "difference is not significant", "is not significant"),
        (r'(data-name="median">)', r"\g<1>1", "median of"),
        (r'(data-name="like best">)no', r"\1yes", "like best of"),
        ("the level 5%", "the level 5%/2", "at the level"),
        (r"(uniform paid )", r"\g<1>1", "In the last"),
        ("is given no prior knowledge", "is given B*", "is given B*"),
        (r"<p>uniform is given.*?</p>", "", "Missing: what it was given"),
        ("</p>", " It is the fastest, too.</p>", "Unknown sentence"),
    ],
    f"run algo=uniform max_steps=50 {SMALL}": [
        (r"<p>4 of 4 seeds in all did not finish.*?</p>", "", "Missing: the unfinished seeds"),
        ("4 of 4 seeds ended", "3 of 4 seeds ended", "ended at the step_limit"),
    ],
    f"audit {SMALL}": [
        (r"<p>An audit checks.*?</p>", "", "Missing: the failing checks"),
        (">fails</span>", ">holds</span>", "Audit of"),
        (r"(earliest failure is in seed \d+, episode )", r"\g<1>9", "The earliest failure"),
        ("plays with tuned constants, and has no guarantee", "does not learn", "does not learn"),
    ],
}


@pytest.mark.parametrize("command", DOCTORED, ids=["sweep", "unfinished", "audit"])
def test_the_checker_finds_what_was_doctored(cli, command):
    cli(*command.split(), "out=out")
    page = Path("out/report.html")
    true = page.read_text("utf-8")
    assert check_page(page) == []
    for old, new, fault in DOCTORED[command]:
        page.write_text(re.sub(old, new, true, count=1), "utf-8")
        assert fault in "\n".join(check_page(page)), old
