"""From the numbers of a point to what is read of it: its tables, its circuits and each unit's books."""
