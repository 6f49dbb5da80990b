"""Parts of the Fee sweep page."""
