"""What the manual offers: the API, the flags and the keys. A change to them must be meant."""

import inspect
import os

import yaml
from support import ROOT

import sspreg
from sspreg.cli.help_texts import COMMANDS
from sspreg.cli.main import _parser
from sspreg.experiment.config.catalogue import Catalogue
from sspreg.experiment.config.composer import base_config
from sspreg.experiment.config.overrides import flatten

PINNED = ROOT / "tests/data/offered.yaml"


def parameters(function):
    bare = [p.replace(annotation=p.empty) for p in inspect.signature(function).parameters.values()]
    return str(inspect.Signature(bare))


def described(value):
    if not inspect.isclass(value):
        return parameters(value)
    own = [kind for kind in value.__mro__ if kind.__module__.startswith("sspreg")]
    names = {name for kind in own for name in (*vars(kind), *inspect.get_annotations(kind))}
    members = {n: getattr(value, n, None) for n in sorted(names) if n[0] != "_" or n == "__init__"}
    return [name + (parameters(m) if inspect.isfunction(m) else "") for name, m in members.items()]


def offered():
    catalogue, usual = Catalogue(), flatten(base_config(Catalogue(), []))
    names = {name: getattr(sspreg, name) for name in sorted(dir(sspreg))}
    names["online(...)"] = type(sspreg.online("uniform", states=1, actions=1))
    choices = [(group, name) for group in ("env", "algo") for name in catalogue.options(group)]
    configs = {f"{g}={name}": base_config(catalogue, [f"{g}={name}"])[g] for g, name in choices}
    return {
        "names": {name: described(value) for name, value in names.items()},
        "flags": {name: list(_parser(name)._option_string_actions) for name in COMMANDS},
        "keys": [key for key in usual if not key.startswith(("env.", "algo."))],
        "configs": {name: [own["_target_"], *list(own)[2:]] for name, own in configs.items()},
        "experiments": catalogue.options("experiment"),
    }


def test_what_is_offered_is_what_was_pinned():
    if os.environ.get("SSPREG_PIN"):
        text = yaml.safe_dump(offered(), default_flow_style=None, sort_keys=False, width=100)
        PINNED.write_text(text, "utf-8")
    assert offered() == yaml.safe_load(PINNED.read_bytes()), (
        "If this is meant, give any upgrade step in the changelog, and run this with SSPREG_PIN=1."
    )
