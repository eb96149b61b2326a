"""5.32: how a quantity is shared out at one price."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeVar

from exchange.model.settings import Algorithm
from exchange.venue.order import Order

T = TypeVar("T")
Shares = list[tuple[Order, int]]


class Claim(NamedTuple):
    """An order's size at one price, after any cap. Claims of one group count as one under pro-rata."""

    order: Order
    size: int
    group: str | int


def claims_of(orders: Iterable[Order]) -> list[Claim]:
    """Each order on its own, at its full size."""
    return [Claim(order, order.leaves, order.id) for order in orders]


def total(shares: Iterable[tuple[T, int]]) -> int:
    return sum([quantity for _, quantity in shares])


def by_time(quantity: int, oldest_first: Iterable[tuple[T, int]]) -> list[tuple[T, int]]:
    shares = []
    for claimant, size in oldest_first:
        if quantity == 0:
            break
        if share := min(size, quantity):
            shares.append((claimant, share))
            quantity -= share
    return shares


def pro_rata(quantity: int, size_in_all: int, largest_first: Iterable[tuple[T, int]]) -> list[tuple[T, int]]:
    """Each gets the whole part of its share; the rest goes one at a time, first to fractions of a half or more.

    Only as many claimants are read as can get anything, so a small order costs the same against a deep level.
    """
    if quantity >= size_in_all:
        return list(largest_first)
    claimants: list[T] = []
    shares: list[int] = []
    halves: list[int] = []
    lesser: list[int] = []
    left = quantity
    for claimant, size in largest_first:
        whole, fraction = divmod(quantity * size, size_in_all)
        half = 2 * fraction >= size_in_all
        if not whole and not half and len(halves) + len(lesser) >= left:
            break
        if fraction:
            (halves if half else lesser).append(len(claimants))
        claimants.append(claimant)
        shares.append(whole)
        left -= whole
    for index in (halves + lesser)[:left]:
        shares[index] += 1
    return [(claimant, share) for claimant, share in zip(claimants, shares, strict=True) if share]


def allocate(quantity: int, claims: Sequence[Claim], algorithm: Algorithm, customers_first: bool) -> Shares:
    """Share out among claims given in time order: under pro-rata among their groups, then by time within each."""
    shares: Shares = []
    if customers_first:
        shares = by_time(quantity, [(claim.order, claim.size) for claim in claims if claim.order.customer])
        quantity -= total(shares)
        claims = [claim for claim in claims if not claim.order.customer]
    if algorithm == "price-time":
        return shares + by_time(quantity, [(claim.order, claim.size) for claim in claims])
    groups: dict[str | int, Shares] = {}
    for claim in claims:
        groups.setdefault(claim.group, []).append((claim.order, claim.size))
    sizes = sorted([(group, total(group)) for group in groups.values()], key=lambda entry: -entry[1])
    for group, share in pro_rata(quantity, total(sizes), sizes):
        shares += by_time(share, group)
    return shares


def weights_of(claims: Sequence[Claim]) -> dict[int, int]:
    """By order id, the size with which each claim's group shares pro-rata."""
    sizes: dict[str | int, int] = {}
    for claim in claims:
        sizes[claim.group] = sizes.get(claim.group, 0) + claim.size
    return {claim.order.id: sizes[claim.group] for claim in claims}


class Allocation(NamedTuple):
    """How one price was shared out. Of a book's level, `claims` may be just those that got something."""

    size: int
    claims: Sequence[Claim]
    shares: Shares
    algorithm: Algorithm
    customers_first: bool


def describe(algorithm: Algorithm, customers_first: bool) -> str:
    return f"Priority Customers by time, then {algorithm}" if customers_first else algorithm
