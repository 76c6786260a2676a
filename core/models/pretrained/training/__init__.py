"""Trains the weights again: `python -m staplecast.core.models.pretrained.training --help`."""
