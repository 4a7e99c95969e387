from functools import partial

from tfp_ui.shell import Page, ready_case
from tfp_ui.views import rules, scenarios, today
from tfp_ui.widgets import tabs

VIEWS = {
    "Today's plan": today.todays_plan,
    "Rules": rules.rules,
    "Saving by changes": rules.savings,
    "Scenarios": scenarios.scenarios,
}

with Page(
    "What-if", "Price the plan that you run today, set your own rules, and see what each change is worth."
) as work:
    if case := ready_case(work):
        tabs("what-if tabs", {title: partial(view, work, case) for title, view in VIEWS.items()})
