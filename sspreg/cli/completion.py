"""Tab completion for bash, under Hydra's flag `-sc`."""

import os
from itertools import pairwise
from pathlib import Path
from typing import get_args

from sspreg.algos.parts.settings import Ties
from sspreg.experiment.config.catalogue import GROUPS, Catalogue
from sspreg.experiment.config.composer import base_config
from sspreg.experiment.config.job import Band, Constants, Metric
from sspreg.experiment.config.overrides import flatten
from sspreg.support.errors import InputError

# Bash splits words at "=", so what it completes is the part after the last one.
_SCRIPT = """\
_sspreg() {
    local IFS=$'\\n' line="${COMP_LINE:0:COMP_POINT}"
    COMPREPLY=($(COMP_LINE="$line" "$1" -sc query=bash 2>/dev/null))
    [[ "${line##* }" == *=* && "$COMP_WORDBREAKS" == *=* ]] && COMPREPLY=("${COMPREPLY[@]#*=}")
    [[ ${#COMPREPLY[@]} == 1 && "${COMPREPLY[0]}" != *= ]] && COMPREPLY[0]+=" "
    return 0
}
complete -o nospace -o default -F _sspreg sspreg"""
_VALUES = {
    "engine": ["auto", "step", "leap"],
    "starts": ["given", "worst"],
    "algo.constants": get_args(Constants),
    "algo.known_costs": ["true", "false"],
    "algo.ties": get_args(Ties),
    "report.band": get_args(Band),
    "report.metric": get_args(Metric),
}


def complete(words: list[str], commands: list[str]) -> int:
    if "install=bash" in words:
        print(_SCRIPT)
    elif "uninstall=bash" in words:
        print("complete -r sspreg; unset -f _sspreg")
    elif "query=bash" in words:
        *before, word = os.environ.get("COMP_LINE", "").split(" ")
        offers = _offers(before, word) if set(before) & set(commands) else commands
        print(*(offer for offer in offers if offer.startswith(word)), sep="\n")
    else:
        raise InputError('-sc completes in bash. Run: eval "$(sspreg -sc install=bash)"')
    return 0


def _offers(before: list[str], word: str) -> list[str]:
    flags = ("-cd", "--config-dir")
    if "report" in before or before[-1] in (*flags, "--out", "--export", "--from"):
        return []  # bash then offers file names
    folders = [Path(b) for a, b in pairwise(before) if a in flags]
    catalogue = Catalogue(folders)
    key, equals, value = word.partition("=")
    if equals:
        chosen = value[: value.rfind(",") + 1]
        options = catalogue.options(key) if key in GROUPS else _VALUES.get(key, [])
        return [f"{key}={chosen}{option}" for option in options]
    groups = [given.split(",")[0] for given in before if given.partition("=")[0] in GROUPS]
    keys = [*GROUPS, *flatten(base_config(catalogue, groups))]
    return [f"{key}=" for key in keys if not key.endswith((".name", "._target_", "._search_"))]
