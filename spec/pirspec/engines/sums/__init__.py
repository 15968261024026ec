"""The symbolic-sum engine."""
