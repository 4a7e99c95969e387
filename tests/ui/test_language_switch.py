"""The dashboard follows the browser's language until the planner chooses another."""

import sys

import pytest

from tests.cases import china8
from tests.ui.browser import Server, Visitor, profile
from tfp_core import solve
from tfp_core.model import Study


@pytest.fixture
def visit(chromium, server):
    contexts = []

    def start(locale, server=server):
        contexts.append(profile(chromium, locale=locale))
        return Visitor(contexts[-1], server, host="planner.localhost")

    yield start
    for context in contexts:
        context.close()


def title(visitor):
    return visitor.page.locator("h1").inner_text(), visitor.page.locator("html").get_attribute("lang")


@pytest.mark.parametrize(
    ("locale", "expected"), [("zh-CN", ("概览", "zh")), ("ru-KZ", ("Обзор", "ru")), ("pt-BR", ("Overview", "en"))]
)
def test_it_follows_the_browser(visit, locale, expected):
    visitor = visit(locale)
    visitor.open()
    assert title(visitor) == expected


def test_the_switch_is_remembered_and_changes_nothing_else(visit):
    visitor, case = visit("ru"), china8(effort=7)
    visitor.add_case(Study(case, solutions={"omad": solve(case).solution}), "Plan")
    visitor.tab("План формирования")
    visitor.press("Параметры")
    visitor.page.keyboard.press("Escape")
    other = visit("ru")
    visitor.choose("Язык", "中文")
    assert title(visitor) == ("计划", "zh")
    assert visitor.page.get_by_role("tab", selected=True).inner_text() == "编组计划"
    # No field took its new labels for an edit.
    assert visitor.page.locator(".st-key-undo").count() == 0
    tab = visitor.another_tab()
    tab.open("Demand")
    other.open("Demand")
    assert (title(tab), title(other)) == (("需求", "zh"), ("Спрос", "ru"))
    button = tab.page.get_by_test_id("stFileUploaderDropzone").locator("button p").first
    assert button.evaluate("words => getComputedStyle(words, '::after').content") == '"选择文件"'
    tab.go("项目")
    tab.press("新建空白项目")
    tab.page.get_by_test_id("stSidebar").get_by_text("项目：新项目").wait_for()


def test_the_flag_comes_before_the_browser(visit, tmp_path):
    started = Server(tmp_path, (sys.executable, "-m", "tfp_core", "app", "--language", "zh"))
    try:
        visitor = visit("ru", started)
        visitor.open()
        assert title(visitor) == ("概览", "zh")
    finally:
        started.kill()
