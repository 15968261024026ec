"""The sampled engine: for any code at any size. It can refute, and never proves."""
