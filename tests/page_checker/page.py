"""A page's text beside its runs, and the tables of sentences that are matched against it."""

import html
import re
from dataclasses import dataclass
from functools import cached_property

from .numbers import NOISE, NUMBER, UntrueError, difference, require, tied
from .stored import read_runs, rows_of

METRICS = {"pseudo-regret": "pseudo_regret", "regret": "regret", "total cost": "cost"}
LEARNER = r"\w+(?: \([a-z ]+\))?(?:, \w+=[\w.+-]*\w)*"
TEXT = r"(?:(?!\. ).)+?"  # it never runs on into the next sentence
BLANKS = {
    "n": NUMBER,
    "mean": rf"{NUMBER}(?: ± {NUMBER}| \({NUMBER} to {NUMBER}\)| in all {NUMBER} \w+)?",
    "learner": LEARNER,
    "learners": rf"{LEARNER}(?:(?:, | and ){LEARNER})*",
    "metric": "|".join(METRICS),
    "name": r"[^']+",
    "text": TEXT,
}


def pattern(template):
    """In a template, {n} and the other BLANKS are captured, and [a|b] is a choice of wordings."""
    marks = {"[": "(?:", "|": "|", "]": ")"} | {f"{{{k}}}": f"({v})" for k, v in BLANKS.items()}
    parts = re.split(r"(\{\w+\}|[\[|\]])", template)
    return "".join(marks.get(part) or re.escape(part) for part in parts)


def items(template, text):
    """Return the blanks of each item in a list such as `a, b and c`."""
    found, item = [], re.compile(pattern(template) + "(?:, | and |$)")
    while text:
        match = item.match(text)
        require(match, f"cannot read the list at {text!r}")
        found.append(match.groups())
        text = text[match.end() :]
    return found


class Sentences:
    """The sentences that a section may have. A check gets the page, and then the blanks."""

    def __init__(self, *inherited):
        self.checks = [check for table in inherited for check in table.checks]

    def __call__(self, template):
        def add(check):
            self.checks.append((re.compile(pattern(template) + "(?: |$)"), check))
            return check

        return add

    def fixed(self, sentence, condition):
        """Add a sentence without blanks, which may appear only if `condition(page)` holds."""
        self(sentence)(lambda page: require(condition(page), "it does not apply here"))

    def read(self, page, text):
        while text:
            matches = ((form.match(text), check) for form, check in self.checks)
            match, check = next((pair for pair in matches if pair[0]), (None, None))
            if match:
                page.attempt(match[0].strip(), check, page, *match.groups())
            else:
                match = re.match(r".*?(\. |$)", text)
                page.faults.append(f"Unknown sentence: {match[0].strip()}")
            text = text[match.end() :]


@dataclass
class Block:
    section: str  # `answer`, `words`, a heading, or `table` for what is around the table
    tag: str
    text: str


def _plain(markup):
    return html.unescape(re.sub(r"<[^>]+>", "", markup)).strip()


def _blocks(body):
    section = "table"
    for match in re.finditer(r'<div id="(\w+)">|</div>|<(p|h2|li|dt|dd|pre)\b.*?</\2>', body, re.S):
        if match[2] == "h2":
            section = _plain(match[0])
        elif match[2]:
            yield Block(section, match[2], _plain(match[0]))
        else:
            section = match[1] or "table"


class Page:
    def __init__(self, file, names):
        self.folder, self.names, self.faults = file.parent, names, []
        body = file.read_text("utf-8").partition("</h1>")[2].partition("<h2>Terms</h2>")[0]
        body = re.sub(r"<figure>.*?</figure>", "", body, flags=re.S)
        self.unread = list(_blocks(body))
        lines = re.findall(r"<tr>(.*?)</tr>", body, re.S)
        cells = [map(_plain, re.findall(r"<t[hd]\b.*?</t[hd]>", line, re.S)) for line in lines]
        self.columns = list(cells[0])
        self.lines = [dict(zip(self.columns, line, strict=True)) for line in cells[1:]]
        self.runs = read_runs(self.folder)
        self.rows = rows_of(self.runs)
        # A sentence often speaks of what an earlier one named, so the checks keep that here.
        self.subject, self.run = self.rows, self.runs[0]
        self.said = set()  # pairs of a topic and what it was said of, to find omissions

    def take(self, section):
        """Return the blocks of a section, which then count as read."""
        taken = [block for block in self.unread if block.section == section]
        self.unread = [block for block in self.unread if block.section != section]
        return taken

    def attempt(self, claim, check, *arguments):
        try:
            check(*arguments)
        except UntrueError as error:
            self.faults.append(f"Untrue: {claim} -- {error}")

    def must_say(self, topic, about):
        if (topic, about) not in self.said:
            self.faults.append(f"Missing: {topic}, for {getattr(about, 'name', about)}")

    def row(self, label, among):
        found = [row for row in among if row.run.fits(label, self.names)]
        require(len(found) == 1, f"{label!r} fits {len(found)} rows")
        return found[0]

    def job(self, label, problem):
        """Return the one run that is called `label on problem`, and make it the subject."""
        found = [run for run in self.runs if run.problem == problem and run.fits(label, self.names)]
        require(len(found) == 1, f"{label} on {problem} fits {len(found)} runs")
        self.run = found[0]
        return self.run

    @cached_property
    def metric(self):
        return next(key for words, key in METRICS.items() if f"mean {words}" in self.columns)

    def mean(self, row):
        return row.finals(self.metric).mean()

    def ranking(self, setting):
        rows = [row for row in self.rows if row.setting == setting and row.ranked]
        return sorted(rows, key=self.mean)

    def winners(self, setting):
        rows = self.ranking(setting)
        return [row for row in rows if tied(self.mean(row), self.mean(rows[0]))]

    @cached_property
    def comparisons(self):
        sizes = [len(self.ranking(setting)) for setting in {row.setting for row in self.rows}]
        return sum(size * (size - 1) // 2 for size in sizes)

    def like(self, row, best):
        """Return the verdict of the t-test with Bonferroni's level, or None without a test."""
        samples = row.finals(self.metric), best.finals(self.metric)
        level, seeds = 0.05 / max(self.comparisons, 1), min(map(len, samples))
        gap, ends, _ = difference(*samples, level=level)
        if seeds < 2:
            return None
        if ends is None and 2 * 0.5**seeds > level:  # the sign test
            return "too few seeds"
        low, high = ends or (gap, gap)
        if low > 0 and not tied(self.mean(row), self.mean(best)):
            return "no"
        return "yes" if high <= abs(self.mean(best)) + NOISE else "too few seeds"
