"""Hourly series from the files that users bring."""
