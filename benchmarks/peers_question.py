"""The command line that the peers share. Each decides privacy, and prints "private" or "leaks"."""

import argparse


def question(description, *switches):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("protocol", choices=["grs", "mpc", "chor", "star-product"])
    for size in "KMq":
        parser.add_argument(size, type=int)
    for size in "NT":
        parser.add_argument(f"-{size}", type=int, default=1)
    parser.add_argument("--leaky", action="store_true", help="bias a draw, which must be noticed")
    parser.add_argument("--seconds", type=float, help="a loop stops if it needs over twice this")
    for switch in switches:
        parser.add_argument(switch, action="store_true")
    asked = parser.parse_args()
    if asked.q < 2 or any(asked.q % d == 0 for d in range(2, asked.q)):
        parser.error("the peers compute modulo q, so give a prime q")
    return asked


def block_of(asked, spot):
    """In MPC, the positions of the sum that serves a demand at this spot. The last wraps round."""
    start = spot - spot % (asked.M + 1)
    return {j % asked.K for j in range(start, start + asked.M + 1)}
