"""Splitting generated lists of properties, whose parts are known by construction."""

import os
import random

import pytest
from support import write

from sspreg.envs.formats.storm.properties import read_properties
from sspreg.support.errors import InputError

LISTS = range(int(os.environ.get("PROPERTY_LISTS", 300)))  # set it to 2000 for a long run


def condition(draw, depth=2):
    """Return the tokens of a condition on states."""
    if not depth or draw.random() < 0.4:
        return draw.choice(['"goal"', "x = 1", "x != 2", "true", "max ( x , 1 ) >= 1.5"]).split()
    left, right = condition(draw, depth - 1), condition(draw, depth - 1)
    return draw.choice([["!", "(", *left, ")"], ["(", *left, ")"], [*left, "&", *right]])


def query(draw):
    head = draw.choice(
        ["Pmax", "P min", "Rmin", "R max", 'R { "time" } min', "R { 2 } max", "Tmin", "S", "LRAmin"]
    )
    goal = condition(draw)
    path = draw.choice([["F", *goal], ["F", "<=", "5", *goal], [*condition(draw), "U", *goal]])
    return [*head.split(), "=", "?", "[", *path, "]"]


def statement(draw):
    bounded = ["P", ">=", "0.5", "[", "G", *condition(draw), "]"]
    kinds = [
        query(draw),
        query(draw),
        bounded,
        condition(draw),
        [*condition(draw), "=>", *bounded],
        ["filter", "(", "max", ",", *query(draw), ",", '"init"', ")"],
        ["multi", "(", *query(draw), ",", *bounded, ")"],
        [*query(draw), "/", *query(draw)],
        ["1", "-", *query(draw)],
        ["E", "[", "F", *condition(draw), "]"],
    ]
    return draw.choice(kinds)


def spaced(draw, tokens):
    """Join tokens by any white space, or by none where they stay apart without it."""
    text = tokens[0]
    for token in tokens[1:]:
        tight = [""] * 3 if text[-1] in "()[]{}" or token in "()[]{}" else []
        text += draw.choice([" ", " ", "\n", "\t", ' // "so"; [\n', *tight]) + token
    return text


def test_a_list_is_split_as_it_was_joined():
    for seed in LISTS:
        draw, text, expected, declared = random.Random(seed), "", [], set()
        for index in range(draw.randint(1, 8)):
            if draw.random() < 0.3:
                forms = {f"k{index}": "const int {} = 2", f"o{index}": "const double {}"}
                forms |= {f'"l{index}"': "label {} = x > 1", f"f{index}": "formula {} = x + 1"}
                declared.add(name := draw.choice(sorted(forms)))
                text += spaced(draw, forms[name].format(name).split()) + ";"
            name, tokens = draw.choice([None, None, f"p {index}"]), statement(draw)
            text += spaced(draw, [f'"{name}"', ":", *tokens] if name else tokens)
            text += draw.choice(["\n", "\r\n\r\n", " ", ";", ";\n", " // a note\n"])
            expected.append((name, "".join(tokens)))
        file = read_properties(write("list.props", text))
        assert [(p.name, "".join(p.text.split())) for p in file.properties] == expected, seed
        assert set(file.definitions) == declared, seed


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('Pmax=? [F "a"\nRmin=? [F "b"]', "brackets do not match"),
        ('Pmax=? [F "a"]]', "brackets do not match"),
        ('"p": Pmax=? [F "a"] "p": Pmin=? [F "a"]', "two properties are named 'p'"),
        ("formula f = g; formula g = f; Pmax=? [F f]", "refers to itself"),
    ],
)
def test_bad_lists(text, message):
    with pytest.raises(InputError, match=message):
        read_properties(write("list.props", text)).written_out("f", {})
