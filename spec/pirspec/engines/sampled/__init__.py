"""The sampled engine: for any code at any size. It can refute, and never proves.

It looks for leaks in two ways only: through a fixed list of features of a single index, and by
trying Lemmas 1 and 2 on some linear queries. ``tested`` says nothing of any other leak.
"""
