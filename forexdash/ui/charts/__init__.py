"""Altair charts, one figure a file."""
