"""A peer: privacy by the Storm model checker, in exact arithmetic. It needs stormpy 2.

    python benchmarks/peers_storm.py PROTOCOL K M q [-N N] [-T T] [--dd] [--leaky]

Each protocol is a Markov chain that shows its query piece by piece. The default engine builds the
chain of each secret and lists the law of the query. With --dd, decision diagrams answer for all
secrets and queries at once.
"""

import tempfile
from itertools import combinations, product
from pathlib import Path
from typing import NamedTuple

import stormpy
from peers_question import block_of, question


class Chain(NamedTuple):
    """Each variable is given with its largest value."""

    secret: dict
    secrets: list
    """Their values, in that order."""
    is_secret: str
    """The same, as a condition."""
    work: dict
    query: dict
    steps: list
    """Each maps a condition to branches: (probability, what is set, what is shown)."""


def evenly(shown):
    return [(f"1/{len(shown)}", {}, values) for values in shown]


def hiding_the_demand(a, work, query, steps):
    return Chain({"w": a.K - 1}, [(W,) for W in range(a.K)], "true", work, query, steps)


def grs(a):
    """The query is fixed by its first row: c_j / p(j) on S, and a uniform multiplier elsewhere."""
    messages, units, steps = range(a.K), list(range(1, a.q)), []
    for j in messages:
        factors = [f"(s{i}=0 & w!={i} ? {(j - i) % a.q} : 1)" for i in messages if i != j]
        value = f"mod({' * '.join(factors)}, {a.q})"
        draws = {f"w={j}": units + [1] * a.leaky, f"w!={j} & s{j}=0": units}
        for x in units:
            draws[f"w!={j} & s{j}=1 & {value}={x}"] = [c * pow(x, -1, a.q) % a.q for c in units]
        steps.append({when: evenly([{f"v{j}": v} for v in vs]) for when, vs in draws.items()})
    pairs = [(W, S) for S in combinations(messages, a.M) for W in messages if W not in S]
    conditions = [f"{' + '.join(f's{i}' for i in messages)} = {a.M}"]
    yield Chain(
        {"w": a.K - 1} | {f"s{i}": 1 for i in messages},
        [(W, *(int(i in S) for i in messages)) for W, S in pairs],
        " & ".join(conditions + [f"!(w={i} & s{i}=1)" for i in messages]),
        {},
        {f"v{j}": a.q - 1 for j in messages},
        steps,
    )


def mpc(a):
    """The query is fixed by an order of the messages and by M + 1 multipliers."""
    messages, (spare, known, used) = range(a.K), range(3)

    def one_of(pile, becomes, place=None):
        members = [f"(m{i}={pile} & w!={i} ? 1 : 0)" for i in messages]
        size = f"max(1, {' + '.join(members)})"
        return [
            (f"{member}/{size}", {f"m{i}": becomes}, {place: i} if place else {})
            for i, member in enumerate(members)
        ]

    spots = [0] * a.leaky + list(messages)
    steps = [{"true": one_of(spare, known)}] * a.M
    steps.append({"true": [(f"1/{len(spots)}", {"spot": j}, {}) for j in spots]})
    for j in messages:
        beside = " | ".join(["false", *(f"spot={x}" for x in messages if j in block_of(a, x))])
        steps.append(
            {
                f"spot={j}": evenly([{f"at{j}": "w"}]),
                f"spot!={j} & ({beside})": one_of(known, used, f"at{j}"),
                f"!({beside})": one_of(spare, used, f"at{j}"),
            }
        )
    steps.append({"true": [("1", {"spot": 0}, {})]})  # so that equal queries are one state
    steps += [{"true": evenly([{f"c{n}": c} for c in range(1, a.q)])} for n in range(a.M + 1)]
    query = {f"at{j}": a.K - 1 for j in messages} | {f"c{n}": a.q - 1 for n in range(a.M + 1)}
    yield hiding_the_demand(a, {"spot": a.K - 1} | {f"m{i}": used for i in messages}, query, steps)


def chor(a):
    """Only the second server's query depends on W."""

    def entry(i, added):
        return evenly([{f"v{i}": (c + added) % a.q} for c in range(a.leaky, a.q)])

    steps = [{f"w={i}": entry(i, 1), f"w!={i}": entry(i, 0)} for i in range(a.K)]
    yield hiding_the_demand(a, {}, {f"v{i}": a.q - 1 for i in range(a.K)}, steps)


def star_product(a):
    """For each part of each message, T servers see T values of one polynomial."""
    indices = list(product(range(a.K), range(a.N - a.T)))

    def entries(servers, i, k, adding):
        def value(f, j):
            return (sum(c * j**d for d, c in enumerate(f)) + (j == adding)) % a.q

        polynomials = product(range(a.leaky, a.q), repeat=a.T)
        return evenly([{f"v{i}_{k}_{j}": value(f, j) for j in servers} for f in polynomials])

    for servers in combinations(range(a.N), a.T):
        if servers[0] < a.N - a.T:  # the last T add nothing
            steps = [
                {f"w={i}": entries(servers, i, k, k), f"w!={i}": entries(servers, i, k, None)}
                for i, k in indices
            ]
            query = {f"v{i}_{k}_{j}": a.q - 1 for i, k in indices for j in servers}
            yield hiding_the_demand(a, {}, query, steps)


def parsed(variables, steps, showing, before="", after=""):
    """The chain in the PRISM language. ``showing`` turns what is shown into what is set."""
    lines = ["dtmc", before, "module chain"]
    lines += [f"{name} : [0..{top}];" for name, top in ({"step": len(steps)} | variables).items()]
    for number, step in enumerate(steps):
        for when, branches in step.items():
            texts = []
            for chance, sets, shown in branches:
                updates = {"step": number + 1} | sets | (showing(shown) if shown else {})
                texts.append(f"{chance} : " + " & ".join(f"({v}'={x})" for v, x in updates.items()))
            lines.append(f"[] step={number} & {when} -> {' + '.join(texts)};")
    lines += [f"[] step={len(steps)} -> true;", "endmodule", after]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "chain.prism")
        path.write_text("\n".join(lines))
        return stormpy.parse_prism_program(str(path))


def law_of(chain, secret):
    """No state but the last is visited twice, so expected visits are probabilities."""
    variables = chain.work | chain.query
    program = parsed(
        variables,
        [*chain.steps, {"true": [("1", dict.fromkeys(variables, 0), {})]}],
        dict,
        " ".join(f"const int {name} = {x};" for name, x in zip(chain.secret, secret)),
        f'label "shown" = step={len(chain.steps)};',
    )
    options = stormpy.BuilderOptions()
    options.set_build_state_valuations()
    options.set_build_all_labels()
    model = stormpy.build_model[stormpy.Rational](program, options=options)
    states = model.labeling.get_states("shown")
    values, named = model.state_valuations.select_entities(states), program.expression_manager
    queries = zip(*(values.get_values_states(named.get_variable(name)) for name in chain.query))
    visits = stormpy.analysis.compute_expected_number_of_visits(model)
    return {query: visits.get_value(state) for query, state in zip(queries, states)}


def by_listing(chain):
    first = law_of(chain, chain.secrets[0])
    return all(law_of(chain, secret) == first for secret in chain.secrets[1:])


def by_diagrams(chain):
    """The chain starts from any secret and any guess at the query.

    A fair coin decides whether to swap the secret for the first one. The run is won if it either
    swaps or shows the guess, but not both. That has probability 1/2 exactly if the guess is as
    likely under the secret as under the first one.
    """
    swapping = dict(zip(chain.secret, chain.secrets[0])) | {"swapped": 1}
    steps = [{"true": [("1/2", {}, {}), ("1/2", swapping, {})]}, *chain.steps]
    zeros = [f"{name}=0" for name in ("step", "swapped", "missed", *chain.work)]
    program = parsed(
        {"swapped": 1, "missed": 1} | chain.secret | chain.work | chain.query,
        steps,
        lambda shown: {
            "missed": f"({' & '.join(f'{v}={x}' for v, x in shown.items())} ? missed : 1)"
        },
        after=f'label "won" = step={len(steps)} & missed=swapped;\n'
        f"init {' & '.join([*zeros, chain.is_secret])} endinit",
    )
    properties = stormpy.parse_properties(f'P=? [F<={len(steps)} "won"]', program)
    exact = stormpy.environments.exact()
    exact.dd().sylvan().number_of_threads = 1
    model = stormpy.build_symbolic_model[stormpy.Rational](program, properties, environment=exact)
    chances = stormpy.model_checking(model, properties[0], environment=exact)
    chances = stormpy.filter_initial_states(chances, model)
    return chances.get_min() == chances.get_max() == stormpy.Rational("1/2")


if __name__ == "__main__":
    asked = question(__doc__, "--dd")
    chains = {"grs": grs, "mpc": mpc, "chor": chor, "star-product": star_product}[asked.protocol]
    is_private = all(map(by_diagrams if asked.dd else by_listing, chains(asked)))
    print("private" if is_private else "leaks")
