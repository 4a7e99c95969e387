"""Drives the dashboard as a planner would."""

import contextlib
import copy
import os
import secrets
import socket
import subprocess
import sys
import time
from pathlib import Path

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from tfp_core.library import Library
from tfp_ui.state.session import COOKIE

ROOT = Path(__file__).parents[2]
# Seconds after which a condition that has not come true fails the test.
TIMEOUT = int(os.environ.get("TFP_TEST_TIMEOUT", 45))
DRAWN = """document.querySelector('[data-test-script-state=notRunning]') !== null
    && document.querySelector('[data-testid=stSkeleton]') === null
    && [...document.querySelectorAll('[data-testid=stPlotlyChart], [data-testid=stDataFrame]')]
        .every(part => part.querySelector('.main-svg, canvas') || !part.checkVisibility())
    && document.querySelector('.tfp-saved:not([data-state=saving])') !== null"""


class Server:
    def __init__(self, data, command=(sys.executable, "-m", "streamlit", "run", "app.py"), cwd=ROOT, **environment):
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.url, self.data, self.command, self.cwd = f"http://localhost:{self.port}", Path(data), command, cwd
        self.environment = os.environ | environment | {"TFP_DATA_DIR": str(self.data)}
        self.start()

    def start(self):
        flags = [f"--server.port={self.port}", "--server.headless=true"]
        with (self.data / "server.log").open("a") as log:
            self.process = subprocess.Popen(
                [*self.command, *flags],
                cwd=self.cwd,
                env=self.environment,
                stdout=log,
                stderr=log,
            )
        while self.process.poll() is None:
            with contextlib.suppress(OSError), socket.create_connection(("localhost", self.port)):
                return
            time.sleep(0.1)
        raise RuntimeError((self.data / "server.log").read_text())

    def kill(self):
        self.process.kill()
        self.process.wait()


def profile(browser, height=768, width=1366, locale="en-US"):
    context = browser.new_context(
        viewport={"width": width, "height": height}, locale=locale, permissions=["clipboard-read", "clipboard-write"]
    )
    context.add_init_script(path=Path(__file__).with_name("idle.js"))
    return context


class Visitor:
    """A planner at a browser profile. Any request that would leave the server is recorded."""

    def __init__(self, context, server, host="localhost"):
        """Under any other name than localhost, the server takes it that it is serving others."""
        from playwright.sync_api import expect

        expect.set_options(timeout=1000 * TIMEOUT)
        self.context, self.server, self.outside, self.dialogs = context, server, [], []
        self.url = f"http://{host}:{server.port}"
        self._new_page()

    def _new_page(self):
        self.page = self.context.new_page()
        # Whether the browser has asked for the script to run, and the run has not ended yet.
        self.waiting, self.runs = False, 0
        self.page.on("request", self._requested)
        self.page.on("websocket", self._listen)
        # A script's error can leave a page blank. pytest shows what was printed if the test then fails.
        self.page.on("pageerror", lambda error: print("Error in the page:", error, error.stack))
        self.page.set_default_timeout(1000 * TIMEOUT)
        self.page.on("dialog", lambda dialog: (self.dialogs.append(dialog.message), dialog.dismiss()))

    def another_tab(self):
        tab = copy.copy(self)
        tab._new_page()
        return tab

    def _requested(self, request):
        if request.url.startswith("http") and not request.url.startswith(self.url):
            self.outside.append(request.url)

    def store_case(self, study):
        """Put a case straight into this visitor's library, and return its address."""
        token = secrets.token_hex(16)
        self.context.add_cookies([{"name": COOKIE, "value": token, "url": self.url}])
        return Library(token, False, self.server.data).add(study).case

    def add_case(self, study, page):
        self.open(f"{page}?case={self.store_case(study)}")

    def redraw(self):
        """Have the server draw the page again, with Streamlit's own key, which does nothing while it is drawing."""
        runs = self.runs
        self.page.locator("h1").click()
        self.until(lambda: self.page.keyboard.press("r") or self.rest() or self.runs > runs)
        self.until(lambda: self.page.evaluate("isIdle()") and not self.waiting)

    def leave(self):
        """The profile keeps nothing but its cache."""
        crashes = self.page.get_by_test_id("stException").all_inner_texts()
        self.page.evaluate("localStorage.clear()")
        for page in self.context.pages:
            page.close()
        self.context.clear_cookies()
        assert (crashes, self.outside, self.dialogs) == ([], [], [])

    def _listen(self, connection):
        def sent(frame):
            message = BackMsg.FromString(frame)
            if message.HasField("rerun_script") and not message.rerun_script.is_auto_rerun:
                self.waiting, self.runs = True, self.runs + 1

        def received(frame):
            message = ForwardMsg.FromString(frame)
            if message.HasField("script_finished") and message.script_finished != message.FINISHED_EARLY_FOR_RERUN:
                self.waiting = False

        connection.on("framesent", sent)
        connection.on("framereceived", received)

    def until(self, condition):
        deadline = time.monotonic() + TIMEOUT
        while not condition():
            assert time.monotonic() < deadline, "The page never came to rest."

    def rest(self):
        """Wait until the browser has done all that the last action set off."""
        self.until(lambda: self.page.evaluate("isIdle()"))

    def settle(self):
        """Wait until the server has answered too, and the answer is drawn."""
        self.until(lambda: self.page.evaluate(f"(async () => await isIdle() && {DRAWN})()") and not self.waiting)

    def open(self, path=""):
        self.page.goto(f"{self.url}/{path}")
        self.page.wait_for_selector("h1")
        self.settle()

    def go(self, name):
        self.page.get_by_test_id("stSidebar").get_by_role("link", name=name).click()
        self.page.get_by_role("heading", name=name, exact=True, level=1).wait_for()
        self.settle()

    def reach(self, locator):
        """Scroll, and let the page come to rest: scrolling closes menus and misdirects clicks."""
        locator.evaluate("element => element.scrollIntoView({block: 'center'})")
        self.rest()
        return locator

    def press(self, name, exact=False):
        buttons = (
            self.page
            if name.startswith(("Undo", "Redo", "Stop"))
            else self.page.locator("[data-testid=stMain], [data-testid=stPopoverBody]")
        )
        buttons.get_by_role("button", name=name, exact=exact).first.click()
        self.settle()

    def tab(self, name):
        self.reach(self.page.get_by_role("tab", name=name, exact=True)).click()
        self.settle()

    def choose(self, label, option):
        self.reach(self.page.get_by_role("combobox", name=label)).fill(option)
        self.page.get_by_role("option", name=option).first.click()
        self.settle()

    def fill(self, label, value):
        field = self.page.get_by_label(label, exact=True).and_(self.page.locator("input, textarea"))
        field.fill(value)
        field.blur()
        self.settle()

    def text(self, words):
        return self.page.get_by_text(words).first

    def upload(self, *paths, nth=0):
        """The page looks idle while a file is on its way, so this waits for the run that follows it."""
        runs = self.runs
        self.page.locator("input[type=file]").nth(nth).set_input_files(paths)
        self.until(lambda: self.rest() or self.runs > runs)
        self.settle()

    def download(self, name):
        with self.page.expect_download() as started:
            self.reach(self.page.get_by_role("button", name=name).first).click()
        target = self.server.data / f"{time.time_ns()}-{started.value.suggested_filename}"
        started.value.save_as(target)
        return target

    def open_sample(self, title):
        self.go("Cases")
        self.choose("Sample", title)
        self.press("Open the sample")
        self.page.get_by_role("heading", name="Overview", level=1).wait_for()
        self.settle()

    def grid(self, nth=0):
        return self.page.locator(".tfp-grid").nth(nth)

    def cell(self, row, column, nth=0):
        return self.grid(nth).locator(f'[data-row="{row}"][data-column="{column}"]')

    def click_on(self, part):
        """A grid draws its cells anew all the time, so the click goes to the place and not to the element."""
        place = """cell => {
            cell.closest('.tfp-grid')?.scrollIntoView({block: 'nearest'});
            const box = cell.getBoundingClientRect();
            return box.width ? [box.x + 12, box.y + 12] : null;
        }"""
        spots = []
        self.until(lambda: spots.append(part.evaluate(place)) or (spots[-1] and spots[-2:] == [spots[-1]] * 2))
        self.page.mouse.click(*spots[-1])

    def select_cell(self, row, column, nth=0):
        self.click_on(self.cell(row, column, nth))

    def type_in_cell(self, row, column, value, nth=0, finish="Enter"):
        self.select_cell(row, column, nth)
        self.page.keyboard.type(value)
        if finish:
            self.page.keyboard.press(finish)
            self.settle()

    def paste(self, value):
        self.page.evaluate("text => navigator.clipboard.writeText(text)", value)
        self.page.keyboard.press("Control+v")
        self.settle()

    def copied(self):
        return [line.split("\t") for line in self.page.evaluate("navigator.clipboard.readText()").split("\n")]

    def remove_row(self, row, nth=0):
        self.click_on(self.grid(nth).locator(f'[data-side="{row}"]'))
        self.page.keyboard.press("Delete")
        self.settle()

    @property
    def question(self):
        return self.page.locator(".st-key-question")

    def diagram(self):
        frame = self.page.locator("iframe").first.element_handle().content_frame()
        frame.wait_for_function("typeof fit === 'function'")
        return frame
