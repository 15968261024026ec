"""The bundled settings. Each is a few lines on coins, just as a user's own would be."""

from pirspec.settings import coded, uncoded

__all__ = ["coded", "uncoded"]
