"""Exchangers, heaters, coolers and collectors."""
