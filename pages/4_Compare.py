from tfp_ui.shell import Page, ready_case
from tfp_ui.views import compare

ABOUT = (
    "OMAD plans for the average day. OMDD plans for days that fluctuate. "
    "The satisfying rate is the share of days on which every station stays within its limits."
)

with Page("Compare", ABOUT) as work:
    if case := ready_case(work):
        compare.comparison(work, case)
