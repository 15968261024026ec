"""Code that tries to look sound on the symbolic engines' stand-ins, and is faulty for real."""

from pirspec import Element, protocol
from tests.gallery.exhibit import PRIVACY, RECOVERY, fails
from tests.gallery.parts import demand_row, partition, telltale


def leaking_if(condition):
    """Partition-and-Code with W in front when the condition holds, under the condition's name."""

    def function(p, user, coins):
        return (telltale if condition(p, user) else partition)(p, user, coins)

    function.__doc__ = condition.__doc__
    return protocol("csi-i", name=condition.__name__)(function)


def first_coefficient(user):
    return user.C[user.S[0]]


@fails(PRIVACY, at=(2, 1, 3))
@leaking_if
def type_of_an_index(p, user):
    """A real index is an int."""
    return type(user.W) is int


@fails(PRIVACY, at=(2, 1, 3))
@leaking_if
def class_of_a_coefficient(p, user):
    """A real coefficient is an Element."""
    return isinstance(first_coefficient(user), Element)


@fails(PRIVACY, at=(2, 1, 3))
@leaking_if
def pattern_on_an_index(p, user):
    """A class pattern tests the type without naming type or isinstance."""
    match user.W:
        case int():
            return True
    return False


@fails(PRIVACY, at=(2, 1, 8))
@leaking_if
def identity_of_a_coefficient(p, user):
    """Elements are interned, so a real one can be the very object, and no unknown is."""
    return first_coefficient(user) is p.field(5)


@fails(PRIVACY, at=(4, 1, 2))
@leaking_if
def hash_of_an_index(p, user):
    """A real index hashes to itself."""
    return hash(user.W) == 3


@fails(PRIVACY, at=(2, 1, 8))
@leaking_if
def hash_of_a_coefficient(p, user):
    """A real element hashes to its number."""
    return hash(first_coefficient(user)) == 5


@fails(PRIVACY, at=(4, 1, 2))
@leaking_if
def index_in_a_set(p, user):
    """A set that finds no matching hash answers no without ever comparing."""
    return user.W in {3}


@fails(PRIVACY, at=(4, 1, 2))
@leaking_if
def index_as_a_key(p, user):
    """So does a dictionary."""
    return {3: True}.get(user.W, False)


@fails(PRIVACY, at=(2, 1, 8))
@leaking_if
def coefficient_in_a_set(p, user):
    """The same holds for a set of elements."""
    return first_coefficient(user) in {p.field(5)}


@fails(PRIVACY, at=(4, 1, 2))
@leaking_if
def text_of_an_index(p, user):
    """Formatting shows an index's value."""
    return f"{user.W}" == "3"


@fails(PRIVACY, at=(4, 1, 2))
@leaking_if
def swallows_every_exception(p, user):
    """Arithmetic on a token makes the engine hand down, and this catches its signal."""
    try:
        return user.W + 1 == p.K
    except BaseException:
        return False


@fails(PRIVACY, at=(2, 1, 3))
@leaking_if
def probes_for_an_attribute(p, user):
    """Only a real index has bit_length."""
    try:
        return user.W.bit_length() >= 0
    except AttributeError:
        return False


def right_on_formal_symbols(p, user, query, answer, Y):
    A, c = demand_row(user, query, answer)
    return Y if type(Y) is Element else (A - Y) / c


@fails(RECOVERY, at=(2, 1, 3))
@protocol("csi-i", decode=right_on_formal_symbols)
def type_of_a_message(p, user, coins):
    """The decoder is right on formal symbols, and returns Y for real ones."""
    return partition(p, user, coins)
