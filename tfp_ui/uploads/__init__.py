"""Brings a file in: reads it, asks its questions, and shows it before anything is applied."""
