"""The vocabulary: sizes, coins, situations, settings, queries and protocols."""
