"""Engines that run a protocol on stand-ins, so that one run covers many."""
