"""Turbines, expanders, pumps, compressors and generators."""
