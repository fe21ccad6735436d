"""report.html and replay.html in headless Chromium. `make test-browser` runs these."""

import os
import shutil
from pathlib import Path

import pytest
from support import EXAMPLES, HEADER, setup, write

import sspreg

pytestmark = [
    pytest.mark.renders,
    pytest.mark.skipif("SSPREG_BROWSER" not in os.environ, reason="run make test-browser"),
]
NAMES = "</script><script>alert(1)</script>", "$x$", "a|b"
AWKWARD = "env=table", "env.path=t.csv", "label=<b>&amp;"
SMALLEST_TEXT = """Math.min(...[...document.querySelectorAll("td, th, .legend li, #legend li")]
    .flatMap((part) => [getComputedStyle(part), getComputedStyle(part, "::before")])
    .map((style) => parseFloat(style.fontSize)))"""
QUIET = "--disable-background-networking", "--disable-component-update", "--disable-quic"


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    program = shutil.which(os.environ["SSPREG_BROWSER"])
    assert program, "Install Chromium, or name it as in make test-browser BROWSER=google-chrome"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def opened(browser):
    """Open a file at a phone's width. It must fit, make no request and log no error."""
    page, faults = browser.new_page(viewport={"width": 390, "height": 700}, has_touch=True), []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on(
        "request", lambda request: request.is_navigation_request() or faults.append(request.url)
    )

    def open_file(name):
        page.goto(Path(name).resolve().as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        return page

    yield open_file
    page.close()
    assert faults == []


@pytest.fixture
def awkward_table():
    first, second, third = NAMES
    rows = f"{first},{third},{second},1,1\n{first},slow,{second},1,9\n{second},on,goal,1,1\n"
    write("t.csv", HEADER + rows)


def test_the_default_runs_page(cli, opened):
    printed = cli("run", "out=o").out
    page = opened("o/report.html")
    assert Path("o/report.html").stat().st_size < 1e6
    assert page.locator("img").count() == 2
    mean = page.locator("td").first.inner_text()
    assert mean in page.inner_text("#answer")
    assert "±" in mean
    assert mean in printed
    assert page.inner_text("#command") == "sspreg run"
    assert {"pseudo-regret", "B*", "seed"} <= set(page.locator("dt").all_inner_texts())


@pytest.mark.parametrize(
    ("command", "text"),
    [
        ("run -m algo=kl_ssp,eb_ssp env.rows=2,3 episodes=50 seeds=2", "like best"),
        ("audit episodes=200 seeds=2", "Definition 1"),
        ("stress algo=q_learning --problems 4 episodes=100 seeds=4", "next_state"),
        ("run experiment=bookkeeping episodes=10,100 seeds=2", "Experiment bookkeeping"),
    ],
)
def test_the_other_kinds_of_page(cli, opened, command, text):
    cli(*command.split(), "out=o")
    page = opened("o/report.html")
    assert text in page.text_content("body")
    assert page.locator("img").count() > 0
    assert page.evaluate(SMALLEST_TEXT) >= 9
    assert page.locator("#answer p").first.bounding_box()["y"] < 200
    assert page.locator(".legend li").first.is_visible()
    for image in page.locator("img").all():  # whose smallest text has 6.5 points, at 170 dpi
        assert image.evaluate("image => image.width / image.naturalWidth") * 6.5 / 72 * 170 >= 9
    for cell in page.locator("td").all():
        assert cell.evaluate("cell => cell.getBoundingClientRect().right") <= 390


@pytest.mark.usefixtures("awkward_table")
def test_names_stay_text(cli, opened):
    cli("run", *AWKWARD, "episodes=20", "seeds=2", "out=o")
    page = opened("o/report.html")
    assert page.inner_text("h1") == "<b>&amp; on t.csv"
    assert NAMES[0] in page.locator("ul").last.inner_text()
    cli("replay", *AWKWARD, "out=o")
    page = opened("o/replay.html")
    page.locator("#slider").fill("200")
    assert page.inner_text("#path") == f"Path: {NAMES[0]} [a|b] → $x$ [on] → the goal"
    assert page.locator("#states td:first-child").all_inner_texts() == list(NAMES[:2])


def test_a_frame_of_the_replay_has_the_numbers_of_the_run(cli, opened):
    keys = "episodes=300", "seeds=1", "engine=step", "checkpoints=all", "trace=true"
    cli("run", *keys, "out=o")
    cli("replay", *keys, "out=o")
    page = opened("o/replay.html")
    page.locator("#slider").fill("151")
    page.keyboard.press("ArrowLeft")
    number, episode = map(
        int, page.inner_text("#heading").replace("of 200, in episode", "").split()[1:]
    )
    assert (number, page.inner_text("#outcome")[:19]) == (150, "It reached the goal")
    point, trace = sspreg.load("o").iloc[episode - 1], sspreg.load_trace("o").iloc[episode - 1]
    assert (
        page.inner_text("#totals")
        == f"So far: {point.steps:,} steps, at a cost of {point.cost:,.0f}."
    )
    ready = setup("env=grid")
    start = page.locator("#states tr").nth(int(ready.problem.start.argmax())).locator("td")
    shown = [float(cell) for cell in start.all_text_contents()[1:3]]
    assert shown == pytest.approx([trace.start_value, ready.solution.optimal_cost], rel=1e-3)
    assert page.locator("#map .action").count() == 11


def test_a_replay_steps_by_touch_and_keeps_its_place(cli, opened):
    cli("replay", "algo.t_star=1", "out=o")
    page, places = opened("o/replay.html"), set()
    for button in ["next"] * 6 + ["previous"]:
        page.tap(f"#{button}")
        places.add(page.evaluate("document.getElementById('map').getBoundingClientRect().y"))
        goes_on = "The episode goes on." in page.inner_text("#outcome")
        assert page.locator("circle#end" if goes_on else "rect#end").count() == 1
    assert len(places) == 1
    assert page.evaluate(SMALLEST_TEXT) >= 9
    page.keyboard.press("PageDown")
    page.reload()
    assert page.inner_text("#heading").startswith("Interval 7 of")
    page.goto("about:blank")
    page.go_back()
    assert page.inner_text("#heading").startswith("Interval 7 of")
    page.set_viewport_size({"width": 1280, "height": 720})
    for part in "#map", "#legend":
        assert page.locator(part).evaluate("part => part.getBoundingClientRect().bottom") <= 720


def test_a_random_policy_and_a_number_that_is_rounded_once(cli, opened):
    cli("replay", "algo=uniform", "episodes=1", "out=o")
    page = opened("o/replay.html")
    assert page.locator("#map .action").count() == 44
    assert "left 25%" in page.text_content("#states")
    values = [f"{value:.3g}" for value in setup("env=grid").solution.values]
    assert "4.98" in values
    assert set(values) <= set(page.locator("#map text").all_text_contents())


def test_a_crash_is_no_drive_through_the_wall(cli, opened):
    track = EXAMPLES / "problems/bend.racetrack"
    cli("replay", "env=racetrack", f"env.path={track}", "algo=uniform", "episodes=1", "out=o")
    page = opened("o/replay.html")
    crashes = page.locator(".crash").count()
    assert page.get_attribute("#trail", "d").count("M") == crashes + 1 > 1


def test_a_wide_picture_fits_its_box_on_a_laptop(cli, opened):
    words = "run -m algo=kl_ssp,uniform env.rows=2,3,4 episodes=20 seeds=2 out=o"
    cli(*words.split())
    page = opened("o/report.html")
    page.set_viewport_size({"width": 1280, "height": 720})
    boxes = "[...document.images].map(image => image.parentElement)"
    overflows = page.evaluate(f"{boxes}.map(box => box.scrollWidth - box.clientWidth)")
    assert overflows == [0, 0, 0]


@pytest.mark.parametrize(("rows", "has_numbers"), [(3, True), (15, False)])
def test_a_maps_numbers_are_readable_or_left_out_with_their_legend(cli, opened, rows, has_numbers):
    cli("replay", f"env.rows={rows}", f"env.cols={rows}", "algo=optimal", "episodes=2", "out=o")
    page = opened("o/replay.html")
    page.set_viewport_size({"width": 1280, "height": 720})
    page.reload()
    size = "text => text.getAttribute('font-size') * text.getScreenCTM().a"
    sizes = [number.evaluate(size) for number in page.locator("#map .optimal").all()]
    assert min(sizes, default=99) >= 11
    legend = page.inner_text("#legend")
    assert bool(sizes) == ("true optimal cost" in legend) == has_numbers
    assert not any(word in legend for word in ("red", "pale", "upper number", "ring"))
