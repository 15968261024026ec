"""Converses: proofs that no protocol for one server downloads less.

Fix any query that a protocol can send. Its answer A is then a function of the messages, which are
independent and uniform. Entropies are in messages, so the download is at least H(A).

A private query is possible under every secret. So for each secret it *serves* some situation with
that secret: A and what the user knows there determine what the user wants. That is Lemmas 1 and 2
for any setting, and it is all that a proof may assume.

Read ``entropy``, ``secrets`` and ``certificate``, and then ``checker`` with its two halves. That is
all that an accepted certificate rests on. ``paper`` holds the paper's proofs.
"""
