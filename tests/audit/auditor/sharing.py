"""5.32's allocation algorithms, in the plainest way that they can be written."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction

from tests.audit.auditor.records import Offer


def pro_rata(quantity: int, sizes: Sequence[int]) -> list[int]:
    """The shares of claims that are given in time order."""
    if quantity >= sum(sizes):
        return list(sizes)
    exact = [Fraction(quantity * size, sum(sizes)) for size in sizes]
    shares = [int(share) for share in exact]
    with_fractions = [index for index, share in enumerate(exact) if share % 1]
    with_fractions.sort(key=lambda index: (exact[index] % 1 < Fraction(1, 2), -sizes[index], index))
    for index in with_fractions[: quantity - sum(shares)]:
        shares[index] += 1
    return shares


def by_time(quantity: int, offers: Sequence[Offer]) -> Counter[int]:
    """What each order gets, by its id."""
    shares: Counter[int] = Counter()
    for offer in offers:
        shares[offer.order.id] = min(offer.size, quantity - shares.total())
    return +shares


def by_size(quantity: int, offers: Sequence[Offer], group: Callable[[Offer], Hashable]) -> Counter[int]:
    """Pro-rata among the groups, then by time within each."""
    groups: dict[Hashable, list[Offer]] = {}
    for offer in offers:
        groups.setdefault(group(offer), []).append(offer)
    sizes = [sum(offer.size for offer in members) for members in groups.values()]
    return sum(map(by_time, pro_rata(quantity, sizes), groups.values()), Counter())


def share_level(quantity: int, offers: Sequence[Offer], algorithm: str, customers_first: bool) -> Counter[int]:
    """One price of a book or a COA, at which an EFID's responses count as one."""
    first = [offer for offer in offers if customers_first and offer.order.customer]
    others = [offer for offer in offers if offer not in first]
    shares = by_time(quantity, first)
    left = quantity - shares.total()
    if algorithm == "price-time":
        return shares + by_time(left, others)
    return shares + by_size(left, others, lambda offer: offer.order.id if offer.displayed else offer.order.terms.efid)


def capped(offers: Sequence[Offer], cap: int) -> list[Offer]:
    """5.33(d)(4)(B) and 5.38(c)(5)(D): each EFID counts for no more than `cap`, beginning with its first offer."""
    used: Counter[str] = Counter()
    counted = []
    for offer in offers:
        counted.append(offer._replace(size=min(offer.size, cap - used[offer.order.terms.efid])))
        used[offer.order.terms.efid] += counted[-1].size
    return counted
