from tfp_ui.shell import Page
from tfp_ui.views import cases

with Page(
    "Cases",
    "Every edit is saved as you make it. A sample or a file that you open becomes a case of its own.",
    editing=True,
) as work:
    cases.starting()
    cases.library(work)
