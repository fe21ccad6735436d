"""A very long stretch of play, sampled by halving it again and again, and known only by its counts.

A *node* is a kind of segment of play, such as "64 steps of this layer" or "1,024 intervals". A leaf
is a single draw, and any other node is two nodes in a row. A *token* (node, a, b) is one segment
of that kind that begins in state a and ends in state b. Given its ends, it passes between its two
halves in state c with a chance proportional to left(a, c) · right(c, b), and the halves are then
independent. So all the tokens of one kind are split with one multinomial draw, and a path of 1e15
steps takes about fifty rounds.

States here are numbered within a `Grammar`'s own region.
"""

from typing import NamedTuple

from sspreg.engine.world import World
from sspreg.support.numerics.arrays import Floats, Indices, Ints, Words
from sspreg.support.numerics.jit import helper, kernel
from sspreg.support.numerics.sampling import below, hypergeometric, multinomial

STAYS = -1  # in the place of a leaf's row: nothing is drawn, and the state stays as it is
NO_ROOM = -1


class Nodes(NamedTuple):
    """The leaves come first, and every other node comes after its two halves."""

    rows: Ints  # leaf × state: the row of the world to draw from
    halves: Ints  # node × (left, right)
    chances: Floats  # node × a × b: the chance that a segment from a ends in b
    local: Ints  # the number within the region of each state of the world


class Path(NamedTuple):
    """Entries (node, a, b, choice), by falling node; those of one kind of token are adjacent.

    The choice is the state between the halves, or for a leaf the outcome that was drawn.
    """

    entry: Ints  # entry × (node, a, b, choice)
    whole: Ints  # the tokens of the path that made this choice
    part: Ints  # those of them in the leading part, which is under examination
    tokens: Ints  # scratch space, node × a × b, all zero between calls


@kernel
def flow(
    world: World, nodes: Nodes, path: Path, stream: Words, weights: Floats, taken: Ints
) -> int:
    """Split the tokens in `path.tokens` down to single draws. Return the entries, or NO_ROOM."""
    size, states = 0, nodes.chances.shape[1]
    for node in range(len(path.tokens) - 1, -1, -1):
        for a in range(states):
            for b in range(states):
                tokens, path.tokens[node, a, b] = path.tokens[node, a, b], 0
                if not tokens or _is_idle(nodes, node, a):
                    continue
                first, choices = _weigh(world, nodes, node, a, b, weights)
                if size + choices > len(path.whole):
                    return NO_ROOM
                multinomial(stream, tokens, weights[:choices], taken)
                for choice in range(choices):
                    if taken[choice]:
                        entry = path.entry[size]
                        entry[0], entry[1], entry[2], entry[3] = node, a, b, first + choice
                        path.whole[size] = path.part[size] = taken[choice]
                        _hand_down(nodes, path, size, taken[choice])
                        size += 1
    return size


@helper
def _is_idle(nodes: Nodes, node: int, a: int) -> bool:
    return node < len(nodes.rows) and nodes.rows[node, a] == STAYS


@helper
def _weigh(
    world: World, nodes: Nodes, node: int, a: int, b: int, weights: Floats
) -> tuple[int, int]:
    """Weigh the choices of a token. Return the number of the first choice, and how many."""
    if node < len(nodes.rows):
        first, end = (
            world.first_outcome[nodes.rows[node, a]],
            world.first_outcome[nodes.rows[node, a] + 1],
        )
        for outcome in range(first, end):
            fits = nodes.local[world.next_state[outcome]] == b
            weights[outcome - first] = world.probability[outcome] if fits else 0.0
        return first, end - first
    left, right = nodes.chances[nodes.halves[node, 0]], nodes.chances[nodes.halves[node, 1]]
    for c in range(len(left)):
        weights[c] = left[a, c] * right[c, b]
    return 0, len(left)


@helper
def _hand_down(nodes: Nodes, path: Path, index: int, tokens: int) -> None:
    """Give the two halves of an entry these tokens."""
    node, a, b, c = path.entry[index]
    if node >= len(nodes.rows):
        for half, begin, end in ((nodes.halves[node, 0], a, c), (nodes.halves[node, 1], c, b)):
            if not _is_idle(nodes, half, begin):
                path.tokens[half, begin, end] += tokens


@helper
def _same_kind(path: Path, first: int, second: int) -> bool:
    one, other = path.entry[first], path.entry[second]
    return one[0] == other[0] and one[1] == other[1] and one[2] == other[2]


@kernel
def lead(nodes: Nodes, path: Path, size: int, stream: Words) -> None:
    """Make the segments in `path.tokens`, which are some of the path's, the part under examination.

    Tokens of one kind are exchangeable, so the part's share of their choices is hypergeometric.
    """
    first = 0
    while first < size:
        end, others = first, 0
        while end < size and _same_kind(path, first, end):
            others += path.whole[end]
            end += 1
        node, a, b, _ = path.entry[first]
        tokens, path.tokens[node, a, b] = path.tokens[node, a, b], 0
        for index in range(first, end):
            others -= path.whole[index]
            path.part[index] = (
                hypergeometric(stream, path.whole[index], others, tokens) if tokens else 0
            )
            tokens -= path.part[index]
            _hand_down(nodes, path, index, path.part[index])
        first = end


@kernel
def keep(path: Path, size: int, leading: bool) -> int:
    """Shrink the path to its leading part or to the rest, and return its new size."""
    kept = 0
    for index in range(size):
        count = path.part[index] if leading else path.whole[index] - path.part[index]
        if count:
            for field in range(4):
                path.entry[kept, field] = path.entry[index, field]
            path.whole[kept] = count
            kept += 1
    return kept


@kernel
def count_outcomes(path: Path, size: int, leaves: int, counts: Ints) -> None:
    """Add the outcomes of the part under examination to `counts`."""
    for index in range(size):
        if path.entry[index, 0] < leaves:
            counts[path.entry[index, 3]] += path.part[index]


@kernel
def unfold(nodes: Nodes, path: Path, size: int, stream: Words, stack: Ints, script: Indices) -> int:
    """Put the outcomes of a path of one token in their order, and return how many there are.

    Each token, from the first to the last, draws its choice from those left for its kind.
    """
    for index in range(size - 1, -1, -1):  # for a while, `tokens` has the first entry of each kind
        node, a, b, _ = path.entry[index]
        path.tokens[node, a, b] = index
    stack[0, 0], stack[0, 1], stack[0, 2] = path.entry[0, 0], path.entry[0, 1], path.entry[0, 2]
    depth, length = 1, 0
    while depth:
        depth -= 1
        node, a, b = stack[depth]
        if _is_idle(nodes, node, a):
            continue
        choice = path.entry[_take_one(path, path.tokens[node, a, b], size, stream), 3]
        if node < len(nodes.rows):
            script[length], length = choice, length + 1
        else:
            stack[depth, 0], stack[depth, 1], stack[depth, 2] = nodes.halves[node, 1], choice, b
            depth += 1
            stack[depth, 0], stack[depth, 1], stack[depth, 2] = nodes.halves[node, 0], a, choice
            depth += 1
    for index in range(size):
        node, a, b, _ = path.entry[index]
        path.tokens[node, a, b] = 0
    return length


@helper
def _take_one(path: Path, first: int, size: int, stream: Words) -> int:
    """Remove one token from the entries of a kind, each as likely, and return its entry."""
    end, left = first, 0
    while end < size and _same_kind(path, first, end):
        left += path.whole[end]
        end += 1
    index, place = first, below(stream, left)
    while place >= path.whole[index]:
        place -= path.whole[index]
        index += 1
    path.whole[index] -= 1
    return index
