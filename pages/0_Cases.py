from tfp_core.words import Phrase
from tfp_ui.shell import Page
from tfp_ui.views import cases

ABOUT = Phrase("Every edit is saved as you make it. A sample or a file that you open becomes a case of its own.")

with Page("cases", ABOUT, editing=True) as work:
    cases.starting()
    cases.library(work)
