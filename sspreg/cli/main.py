"""Reading the command line, and turning failures into one message and an exit status."""

import argparse
import atexit
import gc
import io
import os
import sys
import textwrap
from collections.abc import Sequence
from functools import partial
from typing import Any, NoReturn

from sspreg.cli.help_texts import COMMANDS, OVERVIEW, epilogue
from sspreg.support import provenance
from sspreg.support.errors import InputError, RunError, suggestion
from sspreg.support.system.paths import expanded
from sspreg.support.system.streams import forgive_failed_writes, lost_output

_PLAYING = "run", "audit"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def _parser(command: str) -> _Parser:
    parser = _Parser(
        prog=f"sspreg {command}",
        description=textwrap.fill(COMMANDS[command].about, 79),
        epilog=epilogue(command),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    if command == "report":
        _add_report_options(parser)
        return parser
    parser.set_defaults(multirun=False, json=False)  # for the commands that lack these flags
    add = parser.add_argument
    add_folder = partial(add, type=expanded, metavar="DIR")
    about = "a folder with your own env/, algo/ and experiment/ configs"
    add_folder("-cd", "--config-dir", action="append", default=[], help=about)
    if command != "list":
        add("overrides", nargs="*", metavar="KEY=VALUE", help="a setting of the config")
    if command == "audit":
        add("--json", action="store_true", help="print the verdicts as JSON")
    if command in _PLAYING:
        about = "run every combination of the values that are given as a,b,c"
        add("-m", "--multirun", action="store_true", help=about)
        add("-c", "--cfg", action="store_true", help="print the config instead of running it")
    if command in (*_PLAYING, "replay"):
        about = "take the config of a stored run or sweep"
        add_folder("--from", dest="stored", help=about)
    if command == "tune":
        _add_tune_options(parser)
    if command == "stress":
        about = "the rival learners; by default kl_ssp_proven,bernstein_ssp"
        add("--against", metavar="A,B", help=about)
    if command in ("tune", "stress"):
        about = "how many problems a stress test tries; by default 3000"
        add("--problems", type=float, metavar="N", help=about)
        add_folder("--out", help="the same as out=DIR")
    if command == "solve":
        add("--json", action="store_true", help="print the whole solution as JSON")
        about = "write the problem as .csv, .tsv or .xlsx"
        add("--export", type=expanded, metavar="FILE", help=about)
        add_folder("--out", help="the folder for the picture of a map or track")
    return parser


def _add_report_options(parser: _Parser) -> None:
    add = parser.add_argument
    add("folders", nargs="+", type=expanded, metavar="DIR", help="runs, or folders of runs")
    about = "the folder to write to; by default the DIR, if there is only one"
    add("--out", type=expanded, metavar="DIR", help=about)
    about = "draw the `figures:` of this file, such as an experiment's"
    add("--figures", type=expanded, metavar="FILE", help=about)
    about = "what is plotted; by default what the runs were made with"
    add("--metric", choices=["pseudo_regret", "regret", "cost"], help=about)
    about = "draw the mean with its 95%% interval, the median with quantiles, or every seed"
    add("--band", choices=["mean", "median", "seeds"], help=about)
    add("--paper", action="store_true", help="also write a column-wide PDF for each problem")
    add("--divide", choices=["log", "sqrt", "none"], help="divide regret by ln K or by √K")
    about = "give each learner one curve over all values of this key, such as env.seed"
    add("--pool", metavar="KEY", help=about)
    about = "what plots and tables call a learner; may be repeated"
    add("--name", action="append", default=[], metavar="LEARNER=TEXT", help=about)
    add("--x", choices=["episodes", "steps"], help="what the curves are drawn against")
    add("--quantile", type=float, metavar="Q", help="draw this quantile of the seeds, such as 0.95")
    about = "for runs with trace=true, the extra cost from which a policy is far from optimal"
    add("--epsilon", type=float, help=about)


def _add_tune_options(parser: _Parser) -> None:
    add = parser.add_argument
    repeated: Any = {"action": "append", "default": []}
    about = "a constant and its range; by default those under _search_ in the learner's config"
    add("--range", **repeated, metavar="KEY=LOW:HIGH", help=about)
    add("--candidates", type=int, metavar="N", help="how many settings to try; by default 24")
    about = "a problem on which the constants are chosen; may be repeated"
    add("--choose-on", **repeated, metavar="'env=…'", help=about)
    about = "a problem on which the winner is measured; by default those of experiment=suite"
    add("--report-on", **repeated, metavar="'env=…'", help=about)
    about = "skip the test that no seed has far more regret than the others"
    add("--no-robustness", action="store_true", help=about)
    add("--stress", action="store_true", help="also run a stress test on the three best settings")


def _dispatch(words: list[str]) -> int:
    if {"-sc", "--shell-completion"} & set(words):
        from sspreg.cli.completion import complete

        return complete(words, list(COMMANDS))
    if words == ["--version"]:
        print(f"sspreg {provenance.describe(provenance.VERSION, provenance.commit())}")
        return 0
    if not words or words[0] in ("-h", "--help"):
        print(OVERVIEW)
        return 0
    command = next((word for word in words if word in COMMANDS), None)
    if command is None:
        hint = suggestion(words[0], COMMANDS) or f" Start with one of {', '.join(COMMANDS)}."
        raise InputError(f"Unknown command '{words[0]}'.{hint}")
    words.remove(command)
    # Hydra's own spelling is `--cfg job`.
    words = [w for i, w in enumerate(words) if w != "job" or words[i - 1] not in ("-c", "--cfg")]
    options = _parser(command).parse_intermixed_args(words)

    from sspreg.cli import commands, solve, tune

    actions = {
        "run": commands.run,
        "audit": commands.audit,
        "replay": commands.replay,
        "solve": solve.show,
        "report": commands.report,
        "tune": tune.tune,
        "stress": commands.stress,
        "list": commands.catalogue,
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
    gc.set_threshold(700_000)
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
