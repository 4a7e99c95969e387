from tfp_ui.shell import Page
from tfp_ui.views import demand, history
from tfp_ui.widgets import tabs

with Page("Demand", "The cars to be moved, and how they vary from day to day.", editing=True) as work:
    tabs(
        "demand tabs",
        {
            "Flow matrix": lambda: demand.matrix(work),
            "Fluctuation": lambda: demand.fluctuation(work),
            "History": lambda: history.history(work),
        },
    )
