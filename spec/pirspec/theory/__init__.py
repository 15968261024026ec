"""The specification: conditions, lemmas and theorems as predicates."""
