"""The dashboard's first page. Start it with `streamlit run app.py`."""

from tfp_core.words import Phrase
from tfp_ui.shell import Page
from tfp_ui.views import overview

ABOUT = Phrase("Which trains to run between your yards, with the fewest car-hours, and how often that plan holds.")

with Page("overview", ABOUT) as work:
    overview.overview(work)
