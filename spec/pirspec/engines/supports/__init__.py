"""The symbolic-support engine."""
