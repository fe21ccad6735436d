"""Reading the command line, and turning failures into one message and an exit status."""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from sspreg import provenance
from sspreg.errors import InputError, RunError, suggestion
from sspreg.system.streams import forgive_failed_writes, lost_output

_ABOUT = {
    "run": "play K episodes over many seeds, and store and plot the regret",
    "audit": "run, and check the paper's lemmas on every plan against the true model",
    "replay": "write a page that steps through one seed's first intervals",
    "solve": "print a problem's optimal policy, B*, T*, diameter and least regret",
    "report": "compare stored runs, without running anything",
    "tune": "search for a learner's constants, and write a config with them",
    "stress": "search for the small problem on which a learner does worst",
    "list": "list the problems, algorithms and named experiments",
}
_PLAYING = "run", "audit"
_EXAMPLES = """\
examples:
  sspreg run env=grid algo=ulcvi_reduction
  sspreg run env=chain algo=ulcvi_eager episodes=1e12 seeds=20 out=outputs/chain
  sspreg run -m algo=ulcvi_reduction,bernstein_ssp env.rows=3,6
  sspreg run algo=eb_ssp algo.constants=paper --cfg
  sspreg audit algo.constants=paper
  sspreg solve env=grid env.rows=5 --json
  sspreg tune algo=eb_ssp --range range_term=0.1:10
  sspreg stress algo=psrl_ssp --against kl_ssp
  sspreg report outputs/chain --out outputs/report

tab completion:  eval "$(sspreg -sc install=bash)"
exit status:     0 done, 1 a job failed, 2 bad input, 130 interrupted"""
_KEYS = """\
keys (--cfg shows them all, with their values):
  env=, algo=, experiment=   see `sspreg list`
  env.KEY=, algo.KEY=        such as env.rows=6 or algo.constants=paper
  episodes=1e4  seeds=10  seed=0  engine=auto|step|leap  jobs=N  max_steps=N  out=DIR

"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def _parser(command: str) -> _Parser:
    parser = _Parser(
        prog=f"sspreg {command}",
        description=_ABOUT[command],
        epilog=_KEYS + _EXAMPLES if command in _PLAYING else _EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    if command == "report":
        add("folders", nargs="+", type=_path, metavar="DIR", help="runs, or folders of runs")
        add("--out", type=_path, metavar="DIR", help="by default the DIR, if there is only one")
        add(
            "--metric", choices=["pseudo_regret", "regret", "cost"], help="by default the runs' own"
        )
        add("--band", choices=["mean", "median", "seeds"], help="what the curves show of the seeds")
        add("--paper", action="store_true", help="also write a column-wide PDF for each problem")
        add("--divide", choices=["log", "sqrt", "none"], help="draw regret over ln K or over √K")
        add("--pool", metavar="KEY", help="one row for each algorithm over this key, as env.seed")
        about = "what plots and tables call a learner; may be repeated"
        add("--name", action="append", default=[], metavar="LEARNER=TEXT", help=about)
        add("--x", choices=["episodes", "steps"], help="what the curves are drawn against")
        add("--quantile", type=float, metavar="Q", help="draw this quantile of the seeds, as 0.95")
        add("--epsilon", type=float, help="how near the optimal cost a traced policy must stay")
        return parser
    about = "a folder with your own env/, algo/ and experiment/ configs"
    add("-cd", "--config-dir", action="append", default=[], type=_path, metavar="DIR", help=about)
    if command != "list":
        add("overrides", nargs="*", metavar="KEY=VALUE")
    if command == "audit":
        add("--json", action="store_true", help="print the verdicts as JSON")
    if command in _PLAYING:
        add("-m", "--multirun", action="store_true", help="sweep over values given as a,b,c")
        add("-c", "--cfg", action="store_true", help="print the config instead of running it")
    if command in (*_PLAYING, "replay"):
        add("--from", dest="stored", type=_path, metavar="DIR", help="repeat a stored run or sweep")
    if command == "replay":
        parser.set_defaults(multirun=False)
    if command == "tune":
        lines: Any = {"action": "append", "default": [], "metavar": "'env=…'"}
        add(
            "--range",
            **lines | {"metavar": "KEY=LOW:HIGH"},
            help="by default the config's _search_",
        )
        add("--candidates", type=int, metavar="N", help="how many settings to try; by default 24")
        add("--choose-on", **lines, help="a problem to choose on; may be repeated")
        add("--report-on", **lines, help="a problem to report on; by default those of the suite")
        add("--no-robustness", action="store_true", help="skip the test for seeds that stick")
        add("--stress", action="store_true", help="also search for each finalist's worst case")
    if command == "stress":
        about = "the rivals; by default kl_ssp_proven,bernstein_ssp"
        add("--against", metavar="A,B", help=about)
    if command in ("tune", "stress"):
        add("--problems", type=float, metavar="N", help="a stress test's budget; by default 3000")
        add("--out", type=_path, metavar="DIR", help="the same as out=DIR")
    if command == "solve":
        add("--json", action="store_true", help="print the whole solution as JSON")
        add("--export", type=_path, metavar="FILE", help="write the problem as .csv, .tsv or .xlsx")
        add("--out", type=_path, metavar="DIR", help="where the picture of a map or track goes")
    return parser


def _path(text: str) -> Path:
    return Path(os.path.expanduser(text))  # noqa: PTH111 (leaves "~draft" as it is)


def _help() -> str:
    commands = "".join(f"  {name:8}{about}\n" for name, about in _ABOUT.items())
    return (
        "usage: sspreg COMMAND [KEY=VALUE ...]\n\nRegret experiments on stochastic shortest path "
        f"problems.\n\ncommands:\n{commands}\n{_EXAMPLES}"
    )


def _dispatch(words: list[str]) -> int:
    if {"-sc", "--shell-completion"} & set(words):
        from sspreg.cli.completion import complete

        return complete(words, list(_ABOUT))
    if words == ["--version"]:
        print(f"sspreg {provenance.describe(provenance.VERSION, provenance.commit())}")
        return 0
    if not words or words[0] in ("-h", "--help"):
        print(_help())
        return 0
    command = next((word for word in words if word in _ABOUT), None)
    if command is None:
        hint = suggestion(words[0], _ABOUT) or f" Start with one of {', '.join(_ABOUT)}."
        raise InputError(f"Unknown command '{words[0]}'.{hint}")
    words.remove(command)
    # Hydra's own spelling is `--cfg job`.
    words = [w for i, w in enumerate(words) if w != "job" or words[i - 1] not in ("-c", "--cfg")]
    options = _parser(command).parse_intermixed_args(words)
    options.words = words  # for a page to say how it was made

    from sspreg.cli import commands, listing, replay, solve, stress, tune

    actions = {
        "run": commands.run,
        "audit": commands.audit,
        "replay": replay.replay,
        "solve": solve.show,
        "report": commands.report,
        "tune": tune.tune,
        "stress": stress.stress,
        "list": listing.catalogue,
    }
    return actions[command](options)


def main() -> int:
    """Set up the process, and run its command line."""
    # Seeds run in processes. Threads inside them would only compete for the cores.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    os.environ["MPLBACKEND"] = "agg"  # plots go to files, and Jupyter's backend may be missing here
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    forgive_failed_writes()
    # Searching the imported libraries for garbage, at start and exit, is a fifth of a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    return run_command(sys.argv[1:])


def run_command(arguments: Sequence[str]) -> int:
    """Return the exit status of a command."""
    try:
        status = _dispatch(list(arguments))
        sys.stdout.flush()
        if cause := lost_output():
            raise RunError(f"The work is done, but its output could not be printed: {cause}.")
    except (InputError, RunError, KeyboardInterrupt) as error:
        interrupted = isinstance(error, KeyboardInterrupt)
        message = "Interrupted." if interrupted else f"Error: {error}"
        print(message, *getattr(error, "__notes__", ()), file=sys.stderr)
        return 130 if interrupted else 2 if isinstance(error, InputError) else 1
    return status
