"""Pulling quotes on a schedule, keeping them, and raising alerts."""
