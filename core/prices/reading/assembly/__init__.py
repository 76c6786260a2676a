"""Whole readings of a table, the best of them, and how tables join into the long one."""
