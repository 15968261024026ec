"""Checking protocols."""
