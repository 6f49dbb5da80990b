"""Streamlit parts and Altair charts that the pages share."""
