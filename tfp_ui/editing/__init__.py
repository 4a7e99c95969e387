"""Turns what a planner types into new inputs. Nothing here knows of Streamlit."""
