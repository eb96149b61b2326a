"""The series that are listed on one underlying."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal

from spreadpit.instruments import Series, Strike, to_date, to_right, to_strike


class Chain:
    """In order of expiry, strike and right. `chain["2027-01-15", 100, "C"]` is one series, and `chain[0]` the first.

    Where two roots have the same series, a look-up gives that of the root named like the underlying.
    """

    def __init__(self, underlying: str, series: Iterable[Series], multipliers: dict[str, int]) -> None:
        self.underlying = underlying
        self.multipliers = multipliers
        """By root."""
        self._series = sorted(set(series), key=lambda s: (s.expiry, s.strike, s.right, s.root != underlying, s.root))
        self._by_terms: dict[tuple[date, Decimal, str], list[Series]] = {}
        for each in self._series:
            self._by_terms.setdefault((each.expiry, each.strike, each.right), []).append(each)

    def __iter__(self) -> Iterator[Series]:
        return iter(self._series)

    def __len__(self) -> int:
        return len(self._series)

    def __contains__(self, series: object) -> bool:
        return isinstance(series, Series) and series in self._by_terms.get(
            (series.expiry, series.strike, series.right), ()
        )

    def __getitem__(self, key: int | tuple[date | str, Strike, str]) -> Series:
        return self._series[key] if isinstance(key, int) else self._one(*key, root=None)

    def __repr__(self) -> str:
        return f"<Chain {self.underlying}: {len(self):,} series in {len(self.expiries)} expiries>"

    @property
    def expiries(self) -> list[date]:
        return list(dict.fromkeys(each.expiry for each in self._series))

    def strikes(self, expiry: date | str | None = None, root: str | None = None) -> list[Decimal]:
        return sorted({each.strike for each in self.find(expiry, root=root)})

    def find(
        self,
        expiry: date | str | None = None,
        strike: Strike | None = None,
        right: str | None = None,
        root: str | None = None,
    ) -> list[Series]:
        """All that match what is given."""
        day, amount = expiry and to_date(expiry), None if strike is None else to_strike(strike)
        letter = right and to_right(right)
        return [
            each
            for each in self._series
            if day in (None, each.expiry)
            and amount in (None, each.strike)
            and letter in (None, each.right)
            and root in (None, each.root)
        ]

    def get(self, expiry: date | str, strike: Strike, right: str, root: str | None = None) -> Series | None:
        found = self._by_terms.get((to_date(expiry), to_strike(strike), to_right(right)), ())
        return next((each for each in found if root in (None, each.root)), None)

    def call(self, expiry: date | str, strike: Strike, root: str | None = None) -> Series:
        """Raises KeyError if it is not listed."""
        return self._one(expiry, strike, "C", root)

    def put(self, expiry: date | str, strike: Strike, root: str | None = None) -> Series:
        return self._one(expiry, strike, "P", root)

    def _one(self, expiry: date | str, strike: Strike, right: str, root: str | None) -> Series:
        if series := self.get(expiry, strike, right, root):
            return series
        wanted = Series(root or self.underlying, to_date(expiry), to_right(right), to_strike(strike))
        raise KeyError(f"{wanted} is not listed")
