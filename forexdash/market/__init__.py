"""Snapshots, fees, the quote screen and the log-rate graph. Imports no other package."""
