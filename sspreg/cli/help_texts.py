"""What `--help` says of each command."""

from typing import NamedTuple

_KEYS = """\
common keys (--cfg prints them all, with their values):
  env=NAME         the problem; `sspreg list` has the names
  algo=NAME        the learner; by default the paper's, with tuned constants
  env.KEY=VALUE    a setting of the problem, such as env.rows=6
  algo.KEY=VALUE   a setting of the learner, such as algo.constants=paper
  episodes=1e4     K, the number of episodes that each seed plays
  seeds=10         the number of independent repetitions
  out=DIR          the folder for the results; by default a new one in outputs/
"""


class Command(NamedTuple):
    summary: str  # one line, for the list of commands
    about: str
    examples: tuple[str, ...]  # the words that follow the command's name
    keys: str = ""


COMMANDS = {
    "run": Command(
        "let a learner play K episodes, and report its regret",
        "Let a learner play K episodes of a problem, once for each seed. Regret is the cost that "
        "it pays beyond the optimal policy's. The folder of results gets the curves, the learned "
        "policy, and a page report.html.",
        (
            "env=chain episodes=1e12 seeds=20 out=outputs/chain",
            "-m algo=ulcvi_reduction,bernstein_ssp env.rows=3,6",
            "algo=eb_ssp algo.constants=paper --cfg",
        ),
        _KEYS,
    ),
    "audit": Command(
        "run, and check the paper's lemmas against the true model",
        "Play as `run` does, and check each plan of the learner against the true model. For each "
        "lemma of the paper, say whether it held, and where it first failed.",
        ("algo.constants=paper", "env=chain algo=ucbvi_reduction --json"),
        _KEYS,
    ),
    "replay": Command(
        "write a page that shows one seed's first episodes step by step",
        "Write replay.html, which shows the paths, values and policies of one seed's first "
        "intervals. An interval is a part of an episode, of at most H steps. This command takes "
        "the keys of `run`.",
        ("env=grid seed=3 out=outputs/lecture",),
    ),
    "solve": Command(
        "print a problem's optimal policy and its costs",
        "Solve a problem exactly. Print its optimal policy, the largest optimal cost B*, the "
        "longest optimal time T*, and the least regret that a good learner can have for large K.",
        ("env=grid env.rows=5", "env=table env.path=mine.csv --json"),
    ),
    "report": Command(
        "make tables and plots from stored runs",
        "Make the tables, the plots and report.html from runs that are already stored. Nothing "
        "is played again.",
        ("outputs/chain --paper --name kl_ssp=KL-SSP", "outputs/a outputs/b --out outputs/both"),
    ),
    "tune": Command(
        "search for a learner's best constants",
        "Search for the constants with which a learner has the least regret on a set of problems, "
        "and write a config that has them.",
        ("algo=eb_ssp --range range_term=0.1:10 out=outputs/tuned",),
    ),
    "stress": Command(
        "search for the small problem on which a learner does worst",
        "Search for the small problem on which a learner has the most regret, as a multiple of "
        "the regret of its best rival. Write that problem to a file, and say what goes wrong.",
        ("algo=psrl_ssp --against kl_ssp --problems 100",),
    ),
    "list": Command(
        "list the problems, learners and named experiments",
        "List the names that env=, algo= and experiment= take.",
        ("-cd mine",),
    ),
}

_SUMMARIES = "".join(f"  {name:8}{command.summary}\n" for name, command in COMMANDS.items())
OVERVIEW = f"""\
usage: sspreg COMMAND [KEY=VALUE ...]

Experiments on stochastic shortest path problems, in which a learner must find
the cheapest way to a goal without knowing what its actions do.

commands:
{_SUMMARIES}
Start with `sspreg run`. `sspreg COMMAND --help` has options and examples.

tab completion:  eval "$(sspreg -sc install=bash)"
exit status:     0 done, 1 a job failed, 2 bad input, 130 interrupted"""


def epilogue(name: str) -> str:
    command = COMMANDS[name]
    examples = "".join(f"  sspreg {name} {words}\n" for words in command.examples)
    return f"{command.keys}\nexamples:\n{examples}".strip()
