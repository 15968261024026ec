"""The symbolic-coefficient engine."""
