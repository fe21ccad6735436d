"""Every frame of a replay says what really happened, for generated learners and problems.

The truth is recording.py's. Neither file uses the replay's code: they know only its page.

SSPREG_REPLAYS=200 runs that many.
"""

import json
import math
import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from recording import ULCVI, Recording
from support import FINITE_HORIZON, HEADER, setup, write

from sspreg.experiment.config.catalogue import Catalogue, built_in

LEARNERS = sorted(Catalogue().options("algo"))
TURNS = [*LEARNERS, *["ulcvi_unknown_b"] * 3]
REPLAYS = int(os.environ.get("SSPREG_REPLAYS", len(TURNS)))
MOST_FRAMES = 200
TRACK = ["@@@@@@", "@s  f@", "@s @@@", "@@@@@@"]


# The cases


def any_table(rng):
    """Each action has two outcomes, with costs of their own. The first can lead to the goal."""
    names, rows = [f"s{state}" for state in range(rng.integers(2, 5))] + ["goal"], []
    for index, state in enumerate(names[:-1]):
        for action in range(rng.integers(1, 4)):
            targets = rng.choice(names, 2)
            if action == 0:
                targets[0] = names[index + 1]
            for target, chance in zip(targets, (0.3, 0.7), strict=True):
                rows.append(f"{state},a{action},{target},{chance},{rng.choice([0, 0.25, 1, 3])}\n")
    return HEADER + "".join(rows)


def any_problem(rng, number, has_horizon):
    """Return the keys of a problem, and write its file if it has one."""
    kind, keys = rng.choice(["grid", "track", "lake", "table"]), []
    if kind == "grid":
        keys += ["env=grid", f"env.rows={rng.integers(2, 4)}", f"env.cols={rng.integers(2, 4)}"]
        keys += [f"env.cost={rng.choice([1, 0.3, 2.5])}"]
        keys += ["env.start=[r1c1,r1c2,r2c1]"] * rng.integers(2)
    elif kind == "track":
        rules = f"errorProbability {rng.choice([0, 0.2])}"
        path = write(f"{number}.track", "\n".join([rules, "---", *TRACK, ""]))
        keys += ["env=racetrack", f"env.path={path}"]
    elif kind == "lake":
        keys += ["env=gymnasium", "env.id=FrozenLake-v1", "env.kwargs.desc=[SFF,FHF,FFG]"]
        keys += ["env.cost=steps"] * (has_horizon or rng.random() < 0.3)
    else:
        keys += ["env=table", f"env.path={write(f'{number}.csv', any_table(rng))}"]
        keys += ["env.start=[s0,s1]"] * rng.integers(2)
    if kind != "grid" and rng.random() < 0.35:
        keys += [f"env.discount={rng.choice([0.6, 0.9])}"]
    if rng.random() < 0.3:
        keys += [f"env.give_up_cost={rng.choice([0.5, 2])}"]
    return keys


def any_case(number):
    """Return the keys of a replay. The learners take turns, and Algorithm 4 gets more of them."""
    rng, name = np.random.default_rng(number), TURNS[number % len(TURNS)]
    config, keys = built_in("algo", name), [f"algo={name}"]
    is_control = name in ("optimal", "uniform")
    has_horizon = name in FINITE_HORIZON or (is_control and rng.random() < 0.4)
    if has_horizon:
        keys += [f"horizon={rng.integers(1, 7)}", f"terminal_cost={rng.choice([0, 2.5])}"]
    elif config.get("t_star") and (name == "ulcvi_plain" or rng.random() < 0.7):
        keys += [f"algo.t_star={rng.choice([0.1, 0.6])}"]
    has_printed_constants = "'paper':" in str(config)
    if has_printed_constants and rng.random() < 0.3:
        keys += ["algo.constants=paper"]
    if name == "ulcvi_unknown_b":
        keys += [f"algo.warmup_episodes={rng.integers(1, 5)}"]
    if name == "ulcvi_reduction" and "algo.constants=paper" not in keys and rng.integers(2):
        keys += ["algo.repair_from=0", "algo.repair_gap=2"]
    if rng.random() < 0.3:
        keys += ["starts=worst"]
    keys += [f"episodes={rng.choice([3, 12, 30])}", f"max_steps={rng.choice([60, 400, 400])}"]
    return " ".join([*any_problem(rng, number, has_horizon), *keys, f"seed={rng.integers(100)}"])


# The sentences that a frame may have

STEPS, COST = r"(?P<steps>1 step|(?!1 )[\d,]+ steps)", r"at a cost of (?P<cost>[\d,.e+-]+)\."
GOES_ON = rf"{STEPS}, in (?P<state>.+), {COST} The episode goes on\."
OUTCOMES = {  # each with the `ending` that goes with it
    "goal": ("goal", rf"It reached the goal in {STEPS}, {COST}"),
    "gave up": ("ends", rf"It gave up after {STEPS}, {COST}"),
    "discount": ("ends", rf"The discount ended the episode after {STEPS}, {COST}"),
    "ended": ("ends", rf"The episode ended after {STEPS}, {COST}"),
    "waited": (
        "ends",
        r"It (came to an ending after (?P<own>[\d,]+) steps?|had come to an ending), and waited "
        rf"out the discount for {STEPS}, {COST}",
    ),
    "cut off for good": (
        "ends",
        rf"It was cut off at H = {STEPS}, in (?P<state>.+), {COST} "
        r"That ends the episode, and includes its terminal cost\.",
    ),
    "cut off": ("goes on", f"It was cut off at H = {GOES_ON}"),
    "expired": ("goes on", f"Its plan expired after {GOES_ON}"),
    "handed over": ("goes on", f"It came to an unknown state after {GOES_ON}"),
    "began to plan": ("goes on", f"The learner began to hold plans after {GOES_ON}"),
    "stopped": ("goes on", f"The replay stopped it after {GOES_ON}"),
}
TOTALS = f"So far: {STEPS}, {COST}"
WHY = (
    r"((?P<no_plan>The learner decides anew at every step, and holds no plan\.)"
    r"|It (?P<verb>begins|keeps|goes back to) plan (?P<number>[\d,]+)\.)"
    r"( The action '(?P<action>[^']+)' in '(?P<state>[^']+)' reached the last plan's limit on its "
    r"visits, and now has (?P<visits>[\d,]+) in all\.( So did (?P<more>[\d,]+) more\.)?"
    r"|(?P<term> The last plan was made for a fixed number of episodes or intervals\.))?"
    r"( Bernstein-SSP plays to the end of the episode, as '(?P<unknown>[^']+)' is still unknown\."
    r"|(?P<known> ULCVI plays, as the state is known\.))?"
    r"(?P<zeros> All its values are 0, as the printed bonus still outweighs the costs\.)?"
)


def figure(text):
    """Read '1,200 steps' as 1200."""
    return float(text.split()[0].replace(",", ""))


def is_about(text, true):
    """A sentence has six digits."""
    return math.isclose(figure(text), true, rel_tol=1e-5)


def hits_wall(row, column, down, right):
    """Follow a car's straight line on the track, in many small moves."""
    for time in np.linspace(0.003, 1, 100):
        cell = TRACK[round(row + time * down)][round(column + time * right)]
        if cell in "@f":
            return cell == "@"
    return False


# The checker


class Checker:
    """Holds a page against a recording. Each of its checks yields what is false in one frame."""

    def __init__(self, line):
        self.ready = setup(f"{line} engine=step checkpoints=all")
        self.problem, self.job = self.ready.problem, self.ready.job
        self.intervals = Recording(self.ready, self.job.settings.seed).intervals
        self.state_names, self.ended = self.problem.state_names.tolist(), None
        if self.job.env.get("discount") and self.problem.is_shifted and "9" in self.state_names:
            self.ended = self.state_names.index("9")  # the lake has the states 0 to 8
            self.state_names[self.ended] = "ended"

    def faults(self, page):
        found = list(self.check_problem(page))
        if len(page["frames"]) != (frames := min(len(self.intervals), MOST_FRAMES)):
            found.append(f"there are {len(page['frames'])} frames, and should be {frames}")
        checks = [self.check_path, self.check_crashes, self.check_outcome, self.check_totals]
        checks += [self.check_why, self.check_policy, self.check_values]
        beliefs = None
        for index, frame in enumerate(page["frames"][:frames]):
            beliefs = frame.get("beliefs", beliefs)
            for check in checks:
                faults = check(index, frame | {"beliefs": beliefs})
                found += [f"frame {index + 1}: {fault}" for fault in faults]
        return found

    def check_problem(self, page):
        problem, finite, solution = self.problem, self.ready.finite, self.ready.solution
        gaps = finite.gaps[0] if finite else solution.gaps
        true = {
            "states": np.array(self.state_names),
            "actions": problem.action_names,
            "stateOfPair": problem.state_of_pair,
            "isOptimal": gaps == 0,
        }
        yield from (f"{key} is wrong" for key in true if page[key] != true[key].tolist())
        if not np.allclose(page["optimalValues"], (finite or solution).values):
            yield "optimalValues is wrong"

    def check_path(self, index, frame):
        interval = self.intervals[index]
        true = {"episode": interval.episode, "pairs": interval.pairs, "last": self.last(interval)}
        for key in true:
            if frame[key] != true[key]:
                yield f"{key} is {frame[key]}, and should be {true[key]}"
        if interval.turn and len(frame["pairs"]) > interval.turn.horizon:
            yield f"the interval is longer than H = {interval.turn.horizon}"

    def last(self, interval):
        return int(self.problem.next_state[interval.outcomes[-1]])

    def check_crashes(self, index, frame):
        outcomes = self.intervals[index].outcomes
        if not set(frame["crashes"]) <= set(range(len(outcomes))):
            yield f"the crashes {frame['crashes']} are not all steps of the interval"
        for step, outcome in enumerate(outcomes):
            if (is_shown := step in frame["crashes"]) not in self.was_crash(outcome):
                yield f"step {step} is wrongly shown as {'a' if is_shown else 'no'} crash"

    def was_crash(self, outcome):
        """Return the possible answers. A crash into the car's own cell can look like a stop."""
        problem = self.problem
        pair, after = problem.pair_of_outcome[outcome], problem.next_state[outcome]
        if self.job.env["name"] != "racetrack" or after == problem.states:
            return {False}
        row, column, down, right = self.car(problem.state_of_pair[pair])
        pushes = [problem.layout.arrows[problem.action_names[pair]]]
        if float(Path(self.job.env["path"]).read_text().split()[1]):  # an error cancels the push
            pushes.append((0, 0))
        answers = set()
        for speed in [(down + push[0], right + push[1]) for push in pushes]:
            if hits_wall(row, column, *speed):
                answers |= {True} if problem.start[after] else set()
            elif self.car(after) == (row + speed[0], column + speed[1], *speed):
                answers.add(False)
        return answers

    def car(self, state):
        """Read 'r2c3 +0 -1' as a cell, counted from 0, and a speed."""
        name = self.problem.state_names[state]
        row, column, down, right = map(int, re.findall(r"[+-]?\d+", name))
        return row - 1, column - 1, down, right

    def check_outcome(self, index, frame):
        interval, text = self.intervals[index], frame["outcome"]
        kinds = [kind for kind, (_, pattern) in OUTCOMES.items() if re.fullmatch(pattern, text)]
        if not kinds:
            yield f"unknown sentence: {text}"
            return
        ending, pattern = OUTCOMES[kinds[0]]
        said = re.fullmatch(pattern, text).groupdict()
        if kinds[0] not in (true := self.endings(index)):
            yield f"the ending should be {' or '.join(sorted(true))}: {text}"
        if frame["ending"] != ending:
            yield f"the ending '{frame['ending']}' does not go with: {text}"
        waited = (self.problem.state_of_pair[interval.pairs] == self.ended).sum()
        if kinds[0] == "waited" and figure(said["steps"]) != waited:
            yield f"it waited for {waited} steps: {text}"
        if figure(said["steps"]) + figure(said.get("own") or "0") != len(interval.pairs):
            yield f"there were {len(interval.pairs)} steps: {text}"
        if not is_about(said["cost"], interval.cost):
            yield f"the cost was {interval.cost:g}: {text}"
        name = [*self.state_names, "the goal"][self.last(interval)]
        if said.get("state", name) != name:
            yield f"it stopped in {name}: {text}"

    def endings(self, index):
        """Return what may truly be said of how an interval ended."""
        interval, later = self.intervals[index], self.intervals[index + 1 :]
        turn, last = interval.turn, self.last(interval)
        if last == self.problem.states:
            return self.final_endings(interval.outcomes[-1])
        if interval.ends_episode:
            return {"cut off for good"}
        if turn is None:
            return {"began to plan"} if later else {"stopped"}
        if len(interval.pairs) == turn.horizon:
            return {"cut off"}
        if turn.plan.hand_back is not None and turn.plan.hand_back[last]:  # to a Bernstein-SSP
            is_taken_up_again = any(other.turn.number == turn.number for other in later)
            return {"handed over"} if is_taken_up_again else {"handed over", "expired"}
        return {"expired"} if turn.at_limit and not turn.plan.finish_interval else {"stopped"}

    def final_endings(self, outcome):
        """In the SSP, a goal, a hole, giving up and the discount all lead to the one goal state."""
        problem, pair = self.problem, self.problem.pair_of_outcome[outcome]
        true = {"gave up"} if problem.action_names[pair] == problem.give_up else set()
        if discount := self.job.env.get("discount"):
            alike = (problem.pair_of_outcome == pair) & (problem.cost == problem.cost[outcome])
            if self.ended in problem.next_state[alike]:
                return true or {"waited" if problem.state_of_pair[pair] == self.ended else "ended"}
            chance = problem.probability[outcome] / problem.probability[alike].sum()
            if math.isclose(problem.transitions[pair, problem.states], 1 - discount):
                return true | {"discount"}  # nothing else ends an episode here
            if math.isclose(chance, 1 - discount):  # only the step's cost gives that away
                return true | {"discount", "ended"}
            return true or ({"goal", "ended"} if math.isclose(chance, 1) else {"ended"})
        if problem.is_shifted:  # the lake's goal pays all that there is to win, and a hole nothing
            return true or ({"goal", "ended"} if problem.cost[outcome] == 0 else {"ended"})
        return true or {"goal"}

    def check_totals(self, index, frame):
        so_far, text = self.intervals[: index + 1], frame["totals"]
        steps, cost = sum(len(one.pairs) for one in so_far), sum(one.cost for one in so_far)
        if not (said := re.fullmatch(TOTALS, text)):
            yield f"unknown sentence: {text}"
        elif figure(said["steps"]) != steps or not is_about(said["cost"], cost):
            yield f"there were {steps} steps, at a cost of {cost:g}: {text}"

    def check_why(self, index, frame):
        if not (said := re.fullmatch(WHY, frame["why"])):
            yield f"unknown sentence: {frame['why']}"
            return
        for check in (self.check_plan, self.check_reason, self.check_player, self.check_zeros):
            yield from (f"{fault}: {frame['why']}" for fault in check(index, said))

    def turn_before(self, index):
        return self.intervals[index - 1].turn if index else None

    def check_plan(self, index, said):
        turn, before = self.intervals[index].turn, self.turn_before(index)
        if turn is None or said["no_plan"]:
            if turn or not said["no_plan"]:
                yield f"it holds {'a' if turn else 'no'} plan"
            return
        if figure(said["number"]) != turn.number:
            yield f"it plays plan {turn.number}"
        if said["verb"] == "keeps" and before and before.number != turn.number:
            yield f"the interval before had plan {before.number}"
        is_new = turn is not before and not turn.plan.resumed
        if (said["verb"] == "begins") != is_new:
            yield f"the plan is {'new' if is_new else 'not new'}"

    def check_reason(self, index, said):
        interval, before = self.intervals[index], self.turn_before(index)
        if not (said["action"] or said["term"]):
            return
        if said["verb"] != "begins" or before is None or interval.turn is None:
            yield "no plan has given way to a new one"
        elif before.player != interval.turn.player:
            yield "the last plan was another player's, so its end is not why this one is new"
        elif said["term"] and not before.has_run_its_term:
            yield "the last plan has not run its term"
        elif said["action"]:
            counts = {self.names(pair): interval.visits[pair] for pair in before.at_limit}
            if counts.get((said["state"], said["action"])) != figure(said["visits"]):
                yield f"the pairs at their limit, with their visits, are {counts}"
            if figure(said["more"] or "0") != len(counts) - 1:
                yield f"{len(counts)} pairs reached their limit"

    def names(self, pair):
        problem = self.problem
        return problem.state_names[problem.state_of_pair[pair]], problem.action_names[pair]

    def check_player(self, index, said):
        turn = self.intervals[index].turn
        player = turn.player if turn else None
        unknown = self.problem.state_names[player] if isinstance(player, int) else None
        if said["unknown"] != unknown or bool(said["known"]) != (player == ULCVI):
            yield f"the player is {f'the Bernstein-SSP of {unknown}' if unknown else player}"

    def check_zeros(self, index, said):
        values = self.intervals[index].values
        if said["zeros"] and (values is None or values.any()):
            yield f"its values are {values}"
        if said["zeros"] and self.job.algo.get("constants") != "paper":
            yield "its bonus is not the printed one"

    def check_policy(self, index, frame):
        """The page says that a learner with no plan may explore, so ε need not show."""
        interval, shown = self.intervals[index], np.zeros(self.problem.pairs)
        for pair, chance in (frame["beliefs"]["policy"] or {}).items():
            shown[int(pair)] = chance
        if interval.turn and interval.turn.player == ULCVI:  # which never acts in an unknown state
            is_known = ~interval.turn.plan.hand_back[self.problem.state_of_pair]
            interval = replace(interval, chances=interval.chances * is_known)
        epsilon, first = self.job.algo.get("epsilon", 0), interval.pairs[0]
        if not interval.turn and shown[first] == 1:  # which is what it then played
            at_the_start = self.problem.state_of_pair == self.problem.state_of_pair[first]
            interval = replace(interval, chances=np.where(at_the_start, shown, interval.chances))
        if (wrong := np.abs(shown - interval.chances) > epsilon + 1e-6).any():
            pair = wrong.argmax()
            chances = f"{interval.chances[pair]:.3g}, and is shown with {shown[pair]:.3g}"
            yield f"the policy plays {self.names(pair)} with the chance {chances}"
        if not shown[first]:
            yield f"the first step was {self.names(first)}, which the policy shown never plays"

    def check_values(self, index, frame):
        shown, true = frame["beliefs"]["values"], self.intervals[index].values
        if shown is None or true is None:
            if shown is not true:
                yield f"the values are {true}, and are shown as {shown}"
        elif not np.allclose(shown, true, rtol=1e-6, atol=0):
            yield f"the values are {true}, and are shown as {shown}"


# The tests


@pytest.fixture(autouse=True)
def _kl_ssp_soon_holds_plans(monkeypatch):
    monkeypatch.setattr("sspreg.algos.kl_ssp._FIRST_REVIEW", 16)
    monkeypatch.setattr("sspreg.algos.kl_ssp._PLAN_PRICE", -1000)


def page_of(cli, line):
    cli("replay", *line.split(), "out=lecture")
    html = Path("lecture/replay.html").read_text("utf-8")
    return json.loads(re.search(r'<script id="data"[^>]*>(.*?)</script>', html, re.DOTALL)[1])


def assert_true_replay(cli, line):
    page = page_of(cli, line)
    if faults := Checker(line).faults(page):
        pytest.fail("\n".join([f"sspreg replay {line}", *faults]), pytrace=False)


@pytest.mark.parametrize("number", range(REPLAYS))
def test_every_frame_is_true(number, cli):
    assert_true_replay(cli, any_case(number))


def test_a_plan_that_is_taken_up_again(cli):
    """That needs a long warm-up, so that ULCVI can hand over without reaching a limit."""
    line = "env=grid env.rows=2 env.cols=2 algo=ulcvi_unknown_b algo.warmup_episodes=12"
    assert_true_replay(cli, f"{line} episodes=60")


DOCTORED = [  # in a frame's JSON: a pattern, what replaces it, and a part of the complaint
    (r'"episode": 2', '"episode": 1', "episode is 1"),
    (r'"pairs": \[', '"pairs": [0, ', "pairs is"),
    (r'"crashes": \[\d[^]]*\]', '"crashes": []', "shown as no crash"),
    (r'"ending": "goal"', '"ending": "goes on"', "does not go with"),
    ("It reached the goal in", "It gave up after", "should be goal"),
    ("It was cut off at H =", "Its plan expired after", "should be cut off"),
    (r"The episode goes on\.", "All is well.", "unknown sentence"),
    (r"(goal in .*? cost of )", r"\g<1>9", "the cost was"),
    ("So far: 1 step", "So far: 2 steps", "there were 1 steps"),
    ("begins plan 1[.]", "begins plan 2.", "it plays plan 1"),
    ("begins plan", "keeps plan", "the plan is new"),
    (r"It begins plan 1\.", "The learner decides anew at every step, and holds no plan.", "a plan"),
    ("now has ", "now has 9", "at their limit"),
    (r"The action .*? has \d+ in all\.", "The last plan was made for a fixed number of episodes or "
     "intervals.", "has not run its term"),
    (r"Bernstein-SSP plays .*? unknown\.", "ULCVI plays, as the state is known.", "the player is"),
    (r"is known\.", "is known. All its values are 0, as the printed bonus still outweighs the "
     "costs.", "not the printed one"),
    (r'": 1\.0', '": 0.5', "is shown with 0.5"),
    (r'"values": \[[^,]*', '"values": [7', "the values are"),
]  # fmt: skip


@pytest.mark.parametrize(
    "line",
    [
        "algo=kl_ssp",
        "env=gymnasium env.id=FrozenLake-v1 env.kwargs.desc=[SFF,FHF,FFG] env.discount=0.95 "
        "algo=kl_ssp",
    ],
)
def test_the_action_that_was_played_and_the_lakes_own_ending(cli, monkeypatch, line):
    monkeypatch.setattr("sspreg.algos.kl_ssp._FIRST_REVIEW", 1024)
    monkeypatch.setattr("sspreg.algos.kl_ssp._PLAN_PRICE", 500)
    page = page_of(cli, f"{line} episodes=200")
    assert Checker(f"{line} episodes=200").faults(page) == []
    assert any("came to an ending" in frame["outcome"] for frame in page["frames"]) == (
        "Lake" in line
    )


def test_a_doctored_frame_is_found_out(cli):
    write("doctored.track", "\n".join(["errorProbability 0", "---", *TRACK, ""]))
    line = "env=racetrack env.path=doctored.track algo=ulcvi_unknown_b algo.warmup_episodes=1"
    line += " algo.t_star=0.3 episodes=20 max_steps=200"
    page, checker = page_of(cli, line), Checker(line)
    text, before = json.dumps(page["frames"]), set(checker.faults(page))
    for pattern, forgery, complaint in DOCTORED:
        frames = json.loads(re.sub(pattern, forgery, text, count=1))
        faults = set(checker.faults(page | {"frames": frames})) - before
        assert any(complaint in fault for fault in faults), pattern
    assert "frames, and should be" in checker.faults(page | {"frames": page["frames"][:-1]})[0]
