"""Sources of small protocols that several tests write to files."""

PICK_ONE = """
@protocol("csi-ii", applies=lambda p: p.M == 2)
def pick_one(p, user, coins):
    (other,) = (i for i in user.S if i != user.W)
    index = user.W if coins.bernoulli(Fraction(1, p.K)) else other
    return Query([[(index, p.field(1))]])
"""
FAIR_COIN = PICK_ONE.replace("Fraction(1, p.K)", "Fraction(1, 2)")
USELESS = PICK_ONE.replace("[[(index, p.field(1))]]", "[[(0, p.field(1))]]")
