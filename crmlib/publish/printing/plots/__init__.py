"""Plotly figures redrawn with matplotlib, so that printing needs no browser."""
