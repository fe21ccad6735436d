"""The exact value of a policy in Gymnasium's Blackjack-v1, from the rules alone."""

from functools import cache

CARDS = [(card, (4 if card == 10 else 1) / 13) for card in range(1, 11)]


def score(total, has_ace):
    return total + 10 if has_ace and total <= 11 else total


@cache
def standing(own, total, has_ace):
    """The expected reward of the score `own`, against a dealer who draws up to 17."""
    if (dealer := score(total, has_ace)) < 17:
        return sum(p * standing(own, total + card, has_ace or card == 1) for card, p in CARDS)
    return 1 if dealer > 21 else (own > dealer) - (own < dealer)


def value(policy=None):
    """`policy` maps (score, dealer's card, usable ace) to 1 for a hit. None is the optimal one."""

    @cache
    def hand(total, has_ace, shown, is_natural=False):
        if total > 21:
            return -1
        own = score(total, has_ace)
        stand = standing(own, shown, shown == 1)
        if is_natural:  # which wins unless the dealer has one too
            stand = 1 - {1: 4 / 13, 10: 1 / 13}.get(shown, 0)
        hit = sum(p * hand(total + card, has_ace or card == 1, shown) for card, p in CARDS)
        if policy is None:
            return max(stand, hit)
        return hit if policy.get((own, shown, int(own != total))) else stand

    return sum(
        p * q * r * hand(first + second, 1 in (first, second), shown, {first, second} == {1, 10})
        for first, p in CARDS
        for second, q in CARDS
        for shown, r in CARDS
    )
