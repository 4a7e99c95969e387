from tfp_ui.shell import Page, ready_case
from tfp_ui.views import plan

with (page := Page("plan")) as work:
    if case := ready_case(work):
        plan.solved_plan(work, case, page.header)
