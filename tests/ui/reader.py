"""A visitor who opens everything that a page offers, and notes all the text that it could show."""

import re

from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from tests.ui.browser import Visitor

# Tables and the diagram are painted, so their text is caught on its way to the canvas.
_WATCH_CANVASES = """
    window.painted = new Set();
    const paint = CanvasRenderingContext2D.prototype.fillText;
    CanvasRenderingContext2D.prototype.fillText = function (text, ...rest) {
        painted.add(String(text));
        return paint.call(this, text, ...rest);
    };"""
_PAGE_TEXT = """() => {
    const found = [document.title, ...painted];
    const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    const unread = "script, style, noscript, [data-testid=stIconMaterial], [translate=no]";
    while (walker.nextNode()) {
        const { data, parentElement } = walker.currentNode;
        // Under a table's canvas lie its cells for screen readers, where Streamlit puts numbers unformatted.
        const raw = parentElement.closest("canvas") && !Number.isNaN(Number(data));
        if (!parentElement.closest(unread) && !raw) found.push(data);
    }
    for (const name of ["title", "placeholder", "aria-label", "alt", "data-title"]) {
        for (const each of document.querySelectorAll(`[${name}]`)) found.push(each.getAttribute(name));
    }
    for (const plot of document.querySelectorAll(".js-plotly-plot")) {
        const tips = (plot.data ?? []).flatMap((each) => [each.hovertemplate, each.hovertext, each.text, each.name]);
        found.push(...tips.flat().filter(Boolean).map((tip) => tip.replace(/%{.*?}|<.*?>/g, " ")));
        // This is how it writes a number under the pointer.
        if (plot._fullLayout) found.push(`1${plot._fullLayout.separators[0]}5`);
    }
    const held = [tfpOutbox.words, ...Array.from(window.tfpGrids?.values() ?? [], (grid) => grid.sheet.data.words)];
    const sentences = (words) => (typeof words === "string" ? [words] : Object.values(words).flatMap(sentences));
    return [...found, ...sentences(held).map((text) => text.replace(/{\\w+}/g, ""))];
}"""
_DIAGRAM_TEXT = "[...painted, ...[...nodes.get(), ...edges.get()].flatMap((each) => [each.title, each.label])]"
# The fields of Streamlit's messages whose text is shown only under the pointer, or in an open list.
_HIDDEN_FIELDS = ("help", "options")


class Reader(Visitor):
    """`texts` has each piece of text, with the page on which it was first found. `opened` counts what was opened."""

    def __init__(self, context, server):
        self.texts, self.opened = {}, {"pages": 0, "tabs": 0, "folds": 0, "popovers": 0, "diagrams": 0}
        super().__init__(context, server, host="planner.localhost")
        self.page.add_init_script(_WATCH_CANVASES)

    def _listen(self, connection):
        super()._listen(connection)
        connection.on("framereceived", lambda frame: self._note(_hidden_text(ForwardMsg.FromString(frame).delta)))

    def _note(self, texts):
        for text in filter(None, texts):
            self.texts.setdefault(text, self.page.url)

    def read(self):
        """Note what is on the page now, once any job has ended."""
        self.settle()
        if (stop := self.page.locator(".st-key-stop")).count():
            stop.wait_for(state="detached", timeout=120_000)
            self.settle()
        self._note(self.page.evaluate(_PAGE_TEXT))
        if self.page.locator("iframe").count():
            self._note(self.diagram().evaluate(_DIAGRAM_TEXT))
            self.opened["diagrams"] += 1
        assert self.page.get_by_test_id("stException").all_inner_texts() == []

    def read_every_page(self):
        links = self.page.get_by_test_id("stSidebar").get_by_test_id("stPageLink-NavLink")
        for title in links.locator("p").all_inner_texts():
            self.go(title)
            self.opened["pages"] += 1
            self.read_all_in(self.page.get_by_test_id("stMain"))

    def read_all_in(self, part):
        """Open each fold and popover of a part of the page, and do the same in each of its tabs."""
        self.read()
        self._open_folds(part)
        self._open_popovers(part)
        tabs = part.get_by_role("tablist").first.get_by_role("tab")
        for n in range(tabs.count()):
            if tabs.nth(n).get_attribute("aria-selected") != "true":
                tabs.nth(n).dispatch_event("click")
            self.read_all_in(part.get_by_role("tabpanel").first)
            assert tabs.nth(n).get_attribute("aria-selected") == "true"
            self.opened["tabs"] += 1

    def _open_folds(self, part):
        closed = part.locator("details:not([open]) > summary").filter(visible=True)
        while closed.count():
            closed.first.dispatch_event("click")
            self.opened["folds"] += 1
            self.read()

    def _open_popovers(self, part):
        """Each is opened once: it is marked, since a tab's are also those of the part around it."""
        unread = part.locator("[data-testid=stPopoverButton]:not([data-read])").filter(visible=True)
        while unread.count():
            unread.first.evaluate("button => { button.dataset.read = ''; button.click(); }")
            body = self.page.get_by_test_id("stPopoverBody")
            body.wait_for()
            self.opened["popovers"] += 1
            self.read()
            self.page.keyboard.press("Escape")
            body.wait_for(state="hidden")
            self.settle()


def _hidden_text(message):
    for field, value in message.ListFields():
        for each in value if field.is_repeated else [value]:
            if hasattr(each, "ListFields"):
                yield from _hidden_text(each)
            elif field.name in _HIDDEN_FIELDS and isinstance(each, str):
                # Without Markdown's escapes.
                yield re.sub(r"\\(.)|\u2060", r"\1", each)
