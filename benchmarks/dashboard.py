"""Time the dashboard in a real browser: what an edit costs, quick typing during a solve, clicks and exports.

Run from the project's root: python -m benchmarks.dashboard [MORE CASES TO CLICK THROUGH]
"""

import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from tests.ui.browser import Server, Visitor, profile
from tfp_core import load_case, solve
from tfp_core.library import Library
from tfp_core.model.history import History
from tfp_core.model.study import Study
from tfp_ui.editing.edits import GridEdit
from tfp_ui.state.workspace import Workspace

NET150 = Path(__file__).parent / "cases" / "net150"
VALUES, SECONDS_A_KEY = 200, 0.07
_STOPWATCH = """() => {
    const watch = (window.watch = {});
    const drawn = () => (watch.drawn = performance.now());
    addEventListener("pointerdown", () => (watch.clicked = performance.now()), true);
    document.addEventListener("load", drawn, true);
    const main = document.querySelector("[data-testid=stMain]");
    new MutationObserver(drawn).observe(main, {childList: true, subtree: true});
}"""


def storing(library: Library) -> None:
    case = load_case("net40")
    pairs = tuple((a, b) for a in case.stations for b in case.stations if a != b)
    dates = np.datetime64("2023-01-01") + np.arange(650).astype("timedelta64[D]")
    history = History(dates, pairs, np.random.default_rng(0).integers(1, 50, (len(dates), len(pairs))))
    for title, each in (
        ("net40", case),
        ("net40, a million rows", replace(case, history=history)),
        ("net150", load_case(NET150)),
    ):
        work = Workspace(library.add(Study(each)))
        size, started = library.database.path.stat().st_size, time.perf_counter()
        for cars in range(VALUES):
            work.apply(GridEdit("flows", [(each.stations[0], each.stations[1], str(cars))]))
        seconds, grown = time.perf_counter() - started, library.database.path.stat().st_size - size
        print(f"{title}: {1000 * seconds / VALUES:.0f} ms and {grown / VALUES:.0f} bytes an edit")


def typing(visitor: Visitor, library: Library) -> None:
    case = library.add(Study(load_case(NET150).with_settings(effort=600, time_limit=600))).case
    visitor.open(f"Plan?case={case}")
    visitor.press("Solve")
    visitor.text("Searching").wait_for()
    visitor.go("Demand")
    # Down the first column and on into the second, with a zero for each station's own cell.
    values = np.random.default_rng(0).integers(10, 99, VALUES)
    values[[0, 151]] = 0
    visitor.select_cell(0, 0)
    started = time.perf_counter()
    for count, key in enumerate("".join(f"{value}\n" for value in values), 1):
        visitor.page.keyboard.type(key)
        time.sleep(max(0, started + count * SECONDS_A_KEY - time.perf_counter()))
    typed = time.perf_counter()
    visitor.page.wait_for_function("tfpOutbox.edits.length === 0")
    journal, lag = library.open(case), time.perf_counter() - typed
    assert journal is not None
    right = (journal.inputs.tables.flows.to_numpy().T.ravel()[:VALUES] == values).sum()
    print(f"{right} of {VALUES} arrived, at {(typed - started) / count * 1000:.0f} ms a key; saved after {lag:.1f} s")
    visitor.press("Stop")


def clicking(visitor: Visitor, source: Path) -> None:
    """Each figure is for the first time in that case, from the click until the last thing is drawn or downloaded."""
    case = load_case(source).with_settings(effort=5, allow_overloads="yes")
    visitor.add_case(Study(case, solutions={"omad": solve(case).solution}), "")
    yard = visitor.page.locator(".tfp-stage [data-yard]").last
    steps: dict[str, Callable[[], object]] = {
        "Plan": lambda: visitor.go("Plan"),
        "a yard": lambda: (yard.click(), visitor.settle()),
    }
    for tab in ("Diagram", "Strip chart", "Formation plan", "Yard loads", "One flow's journey", "Relieve"):
        steps[tab] = partial(visitor.tab, tab)
    steps |= {name: partial(visitor.download, name) for name in ("Export to Excel", "Plan book")}
    steps["Compare"] = partial(visitor.go, "Compare")
    steps["Any two plans"] = partial(visitor.tab, "Any two plans")
    steps["What-if"] = partial(visitor.go, "What-if")
    steps["Today's plan"] = partial(visitor.press, "Start from the OMAD plan")
    steps |= {page: partial(visitor.go, page) for page in ("Demand", "Network", "Cases", "Overview")}
    times = []
    visitor.page.evaluate(_STOPWATCH)
    for name, step in steps.items():
        if isinstance(step(), Path):
            visitor.page.evaluate("watch.drawn = performance.now()")
        visitor.page.wait_for_timeout(1000)
        times.append(f"{name} {visitor.page.evaluate('watch.drawn - watch.clicked') / 1000:.1f}")
    print(f"{case.name}, seconds: {', '.join(times)}")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        library = Library(folder=Path(folder))
        storing(library)
        server = Server(folder)
        try:
            visitor = Visitor(profile(driver.chromium.launch(executable_path=shutil.which("chromium"))), server)
            typing(visitor, library)
            # So that the browser has fetched the code for charts and tables.
            visitor.go("Plan")
            visitor.tab("Yard loads")
            for source in (NET150, *map(Path, sys.argv[1:])):
                clicking(visitor, source)
        finally:
            server.kill()


if __name__ == "__main__":
    main()
