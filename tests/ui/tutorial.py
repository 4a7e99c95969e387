"""The steps of docs/tutorial.md. `python -m tests.ui.tutorial` follows them in each language to renew its pictures."""

import io
import shutil
import tempfile

import pypdfium2
from PIL import Image
from playwright.sync_api import sync_playwright

from tests.ui.browser import ROOT, Server, Visitor, profile
from tfp_core.words import language_of, say, speaking

FOLDER = ROOT / "docs" / "tutorial"
PAGES = {"en": "tutorial.md", "zh": "tutorial.zh.md", "ru": "tutorial.ru.md"}
NAMES = {"en": "Eight yards", "zh": "八个技术站", "ru": "Восемь станций"}


def follow(visitor, code):
    """Yields each step's name and its picture, while the page still shows it. Controls are given by their English."""
    page = visitor.page
    with speaking(language_of(code)):
        visitor.open()
        visitor.go(say("Cases"))
        visitor.upload(*sorted((FOLDER / code).iterdir()))
        visitor.fill(say("Train size"), "55")
        yield "files", page.screenshot()
        visitor.press(say("Apply"))
        visitor.go(say("Cases"))
        visitor.fill(say("Case name"), NAMES[code])

        visitor.go(say("What-if"))
        yield "today", page.screenshot()

        visitor.go(say("Plan"))
        visitor.press(say("Solve"), exact=True)
        page.get_by_role("button", name=say("Find a steadier plan")).wait_for()
        yield "cheapest", with_diagram(visitor)

        visitor.press(say("Find a steadier plan"))
        page.locator("[class*=st-key-verdict-good]").wait_for()
        page.locator(".st-key-stop").wait_for(state="detached")
        visitor.tab(say("Formation plan"))
        yield "steadier", page.screenshot()

        page.goto(visitor.download(say("Plan book")).as_uri())
        yield "book", first_pages(page.pdf(prefer_css_page_size=True, print_background=True))


def with_diagram(visitor):
    visitor.settle()
    visitor.diagram().evaluate("new Promise((drawn) => { network.once('afterDrawing', drawn); network.redraw(); })")
    visitor.rest()
    return visitor.page.screenshot()


def first_pages(pdf):
    """Three printed pages, side by side."""
    pages = [page.render(scale=0.9).to_pil() for page in list(pypdfium2.PdfDocument(pdf))[:3]]
    width, height = pages[0].size
    sheet = Image.new("RGB", (3 * width + 32, height + 16), "gray")
    for n, page in enumerate(pages):
        sheet.paste(page, (8 + n * (width + 8), 8))
    sheet.save(picture := io.BytesIO(), "png")
    return picture.getvalue()


def renew_pictures():
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        for code in PAGES:
            with tempfile.TemporaryDirectory() as data:
                server = Server(data)
                try:
                    for name, picture in follow(Visitor(profile(browser, locale=code), server), code):
                        small = Image.open(io.BytesIO(picture)).convert("RGB").quantize()
                        small.save(FOLDER / "pictures" / f"{name}.{code}.png", optimize=True)
                finally:
                    server.kill()


if __name__ == "__main__":
    renew_pictures()
