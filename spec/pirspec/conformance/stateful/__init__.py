"""The state machine: users and servers whose retrievals interleave, held to the specification.

``machine`` has the rules, which note in a ``ledger`` what happened, and ``invariants`` judges that.
Importing them loads Hypothesis, which is slow, so ``pirspec.conformance`` does it on first use.
"""
