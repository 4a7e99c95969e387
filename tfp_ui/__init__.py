"""The dashboard's state, widgets and views. Nothing here is public API."""
