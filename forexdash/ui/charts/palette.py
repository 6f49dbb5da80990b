"""Colours that read on both the light and the dark theme."""

BLUE = "#2f7ad6"
GREEN = "#1e9e62"
ORANGE = "#e07b1a"
GREY = "#80869a"
SERIES = [BLUE, ORANGE, GREEN, "#b25fd1", "#d6455d", "#1aa6b7", "#9c8a1e", GREY]
