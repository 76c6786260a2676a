"""Failures that staplecast can explain. Each message names the cause and the remedy."""


class StaplecastError(Exception):
    """A failure that is not a fault in the input, such as a source that is down. Commands exit with 1."""


class InputError(StaplecastError, ValueError):
    """Bad input, settings or usage. Commands exit with 2."""


class StaplecastWarning(UserWarning):
    """Something was mended, set aside or left out, and the work went on."""
