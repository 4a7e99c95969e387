"""Which language a visitor is answered in, and the switch that changes it."""

import json
import os
import re

import streamlit as st
from babel import Locale, negotiate_locale
from streamlit.runtime.scriptrunner import get_script_run_ctx

from tfp_core.words import ENGLISH, Language, language_codes, language_of, otherwise_speak, say

COOKIE = "tfp_language"
# What `tfp app --language` sets.
STARTED_IN = "TFP_LANGUAGE"
_KEY, _SWITCH = "language", "language switch"
# Streamlit has no way to give its upload box other words, so they are hidden and ours are drawn in their place.
_OUR_WORDS = """<style>
[data-testid=stFileUploaderDropzone] button [data-testid=stMarkdownContainer] p,
[data-testid=stFileUploaderDropzoneInstructions] span {{ font-size: 0; }}
[data-testid=stFileUploaderDropzone] button [data-testid=stMarkdownContainer] p::after {{
  content: {upload}; font-size: 0.875rem;
}}
[data-testid=stFileUploaderDropzoneInstructions] span::after {{ content: {limit}; font-size: 0.875rem; }}
[data-testid=InputInstructions] {{ display: none; }}
</style>"""


def of_visitor() -> Language:
    """The one chosen in this tab, else in this browser before, else when the server was started, else the browser's."""
    if get_script_run_ctx(suppress_warning=True) is None:
        return ENGLISH
    if _KEY not in st.session_state:
        accepted = re.findall(r"(?:^|,)\s*([\w-]+)", st.context.headers.get("Accept-Language") or "")
        wanted = [st.context.cookies.get(COOKIE), os.environ.get(STARTED_IN), st.context.locale, *accepted]
        codes = {code.lower(): code for code in language_codes()}
        found = negotiate_locale([each.replace("-", "_") for each in wanted if isinstance(each, str)], codes)
        st.session_state[_KEY] = language_of(codes[(found or ENGLISH.code).lower()])
    language: Language = st.session_state[_KEY]
    return language


# Streamlit runs callbacks and fragments outside any page.
otherwise_speak(of_visitor)


def switch() -> None:
    """Each language is offered under its own name."""
    codes = language_codes()
    names = {code: str(Locale.parse(code).get_display_name()).capitalize() for code in codes}
    index = codes.index(of_visitor().code)

    def choose() -> None:
        st.session_state[_KEY] = language_of(st.session_state[_SWITCH])
        st.session_state["language chosen"] = True

    st.selectbox(
        say("Language"), codes, index, names.__getitem__, _SWITCH, on_change=choose, label_visibility="collapsed"
    )


def tell_browser() -> None:
    """Have it draw the language's own letters, and remember a choice. Reword Streamlit as far as a style can."""
    now = of_visitor()
    script = f"document.documentElement.lang = {json.dumps(now.code.replace('_', '-'))};"
    if st.session_state.get("language chosen"):
        script += f"document.cookie = '{COOKIE}={now.code}; path=/; max-age={400 * 86400}; SameSite=Lax';"
    st.html(f"<script>{script}</script>", unsafe_allow_javascript=True)
    if now is not ENGLISH:
        limit = say("Up to {size:,} MB a file", size=st.get_option("server.maxUploadSize"))
        upload, limit = (json.dumps(text, ensure_ascii=False) for text in (say("Choose files"), limit))
        st.html(_OUR_WORDS.format(upload=upload, limit=limit))
