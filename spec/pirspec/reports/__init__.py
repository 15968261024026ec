"""Results, their storage, and every rendering of them."""
