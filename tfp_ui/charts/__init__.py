"""Plotly figures. They take results and know nothing of Streamlit."""
