from tfp_core.words import Phrase
from tfp_ui.shell import Page, ready_case
from tfp_ui.views import compare

ABOUT = Phrase("OMAD plans for the average day, and OMDD for days that fluctuate.")

with Page("compare", ABOUT) as work:
    if case := ready_case(work):
        compare.comparison(work, case)
