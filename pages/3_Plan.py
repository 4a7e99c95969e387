from tfp_ui.shell import Page, ready_case
from tfp_ui.views import plan

with Page("Plan", "Which pairs of stations get a train, and where each flow of cars is sorted.") as work:
    if case := ready_case(work):
        plan.solved_plan(work, case)
