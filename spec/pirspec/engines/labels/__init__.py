"""The symbolic-label engine."""
