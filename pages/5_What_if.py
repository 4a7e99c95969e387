from tfp_core.words import Phrase
from tfp_ui.shell import Page, ready_case
from tfp_ui.views import frequency, rules, savings, scenarios, today
from tfp_ui.widgets import Tab, tabs

ABOUT = Phrase("Price the plan that you run today, set your own rules, and see what each change is worth.")
TABS = [
    Tab("today", Phrase("Today's plan"), today.todays_plan),
    Tab("rules", Phrase("Rules"), rules.rules),
    Tab("frequency", Phrase("How often"), frequency.how_often),
    Tab("savings", Phrase("Saving by changes"), savings.savings),
    Tab("scenarios", Phrase("Scenarios"), scenarios.scenarios),
]

with Page("what_if", ABOUT) as work:
    if case := ready_case(work):
        tabs("what-if tabs", TABS, work, case)
