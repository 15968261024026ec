"""Real retrievals, and the bytes that they send."""
