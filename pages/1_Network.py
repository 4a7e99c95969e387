from tfp_ui.shell import Page
from tfp_ui.views import network

with Page("Network", "The technical stations, and the sections of line between them.", editing=True) as work:
    network.grids(work)
    network.routes(work)
    network.from_files(work)
    network.critical_flows(work)
