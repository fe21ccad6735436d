"""The command `list`."""

import textwrap
from argparse import Namespace
from collections.abc import Sequence

from sspreg.experiment.config.catalogue import Catalogue

LEARNERS = {
    "The paper's": "ulcvi_reduction ulcvi_unknown_b ulcvi ulcvi_plain",
    "Published baselines": "bernstein_ssp eb_ssp uc_ssp vi_ssp psrl_ssp q_learning ucbvi_reduction "
    "ucbvi_bernstein_reduction euler_reduction ucbvi ucbvi_bernstein euler",
    "Our own": "kl_ssp kl_ssp_proven kl_ssp_bold ulcvi_eager",
    "Controls": "optimal uniform",
}
_OF_CONSTANTS = (
    "A learner from a paper plays with tuned constants by default, and these have no guarantee. "
    "Those of ULCVI drop the H³ term, the term with the upper value, and the logarithm with δ. "
    "algo.constants=paper gives the printed constants."
)


def catalogue(options: Namespace) -> int:
    known = Catalogue(options.config_dir)
    print("env=")
    _print_options(known, "env", known.options("env"), "  ")
    print("\nalgo=")
    groups = {title: names.split() for title, names in LEARNERS.items()}
    groups["Yours"] = [name for name in known.options("algo") if known.is_users("algo", name)]
    for title, names in groups.items():
        if names:
            print(f"  {title}")
            _print_options(known, "algo", names, "    ")
    print(textwrap.fill(_OF_CONSTANTS, 100, initial_indent="  ", subsequent_indent="  "))
    print("\nexperiment=")
    _print_options(known, "experiment", known.options("experiment"), "  ")
    return 0


def _print_options(known: Catalogue, group: str, names: Sequence[str], indent: str) -> None:
    width = max(map(len, known.options(group)))
    for name in names:
        print(f"{indent}{name:{width}}  {known.summary(group, name)}".rstrip())
