"""The symbolic-index engine."""
