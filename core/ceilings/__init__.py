"""Ceiling and reference prices: which holds when, the gap to it, and the chance of crossing it."""
