"""The command `stress`."""

import shlex
import shutil
import textwrap
from argparse import Namespace
from dataclasses import replace

from sspreg.cli.commands import folder_flags, say
from sspreg.experiment.config.catalogue import Catalogue
from sspreg.tools.stress.players import budget, players


def stress(options: Namespace) -> int:
    against = None if options.against is None else options.against.split(",")
    sweep = players(options.overrides, against, Catalogue(options.config_dir))
    sweep = replace(sweep, command=("stress", *options.words))
    problems = budget(options.problems, "--problems")

    from sspreg.tools.stress.stress import WORST
    from sspreg.tools.stress.stress import stress as run

    found = run(sweep, problems, options.out or sweep.jobs[0].settings.out, say)
    print(textwrap.fill(found.explanation, shutil.get_terminal_size((100, 0)).columns), end="\n\n")
    print((found.folder / WORST).read_text("utf-8"))
    print(found.table.text(len(found.table.rows)))
    own = [word for word in options.overrides if word.lstrip("+~").startswith(("algo", "episodes"))]
    again = shlex.join(
        [*folder_flags(options), *own, "env=table", f"env.path={found.folder / WORST}"]
    )
    print(f"Results: {found.folder}\nPlay it: sspreg run {again}")
    return 0
