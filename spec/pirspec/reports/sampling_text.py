"""What a privacy verdict of ``tested`` says, and what it does not."""

from pirspec.reports.result import Result


def looked_for(result: Result) -> str:
    """The lines that follow "PROTOCOL at SIZE: " for a result whose privacy is only tested."""
    secret = (
        "W, or a member of S,"
        if result.hides_support
        else "the secret"
        if result.own_setting
        else "W"
    )
    return (
        "samples showed no leak, which proves nothing.\n"
        f"    A guesser tried to tell {secret} from a decoy by single features of one index:\n"
        "    its count, place, coefficient or neighbours, or its offset from one other number.\n"
        f"    It would have detected an advantage of {result.privacy.detectable_advantage}, "
        "but only in a rule learned from one of those.\n"
        "    Any other leak, such as another relation between parts of the query, was not looked\n"
        "    for, apart from spot checks of Lemmas 1 and 2 on linear queries."
    )
