"""Parsers that run in Python. They are taken by their shape, so that none is a dependency."""
