"""The data types of PITCH. Each has a `struct` format, and turns what that holds into a value and back."""

from decimal import Decimal
from string import ascii_uppercase, digits
from typing import Any

_BASE_36 = digits + ascii_uppercase


class Number:
    def __init__(self, format: str) -> None:
        self.format = format

    def read(self, raw: Any) -> Any:
        return raw

    def write(self, value: Any) -> Any:
        return value


class Letter(Number):
    def __init__(self) -> None:
        super().__init__("c")

    def read(self, raw: bytes) -> str:
        return raw.decode("latin-1")

    def write(self, value: str) -> bytes:
        return value.encode("latin-1")


class Text(Number):
    """Filled out with spaces."""

    def __init__(self, width: int) -> None:
        super().__init__(f"{width}s")
        self._width = width

    def read(self, raw: bytes) -> str:
        return raw.decode("latin-1").rstrip(" ")

    def write(self, value: str) -> bytes:
        if len(value) > self._width:
            raise ValueError(f"it has more than {self._width} characters")
        return value.encode("latin-1").ljust(self._width)


class Base36(Number):
    def __init__(self, width: int) -> None:
        super().__init__("Q")
        self._width = width

    def read(self, raw: int) -> str:
        text = ""
        while raw:
            raw, digit = divmod(raw, 36)
            text = _BASE_36[digit] + text
        return text.zfill(self._width)

    def write(self, value: str) -> int:
        return int(value, 36)


class Price(Number):
    """The format is the signed one, which the complex feed uses."""

    def __init__(self, format: str, places: int) -> None:
        super().__init__(format)
        self._places = places

    def read(self, raw: int) -> Decimal:
        """With two decimal places where they are enough, so that both forms of a price print alike."""
        cents, finer = divmod(raw, 10 ** (self._places - 2))
        return Decimal(f"{raw}e-{self._places}" if finer else f"{cents}e-2")

    def write(self, value: Decimal) -> int:
        numerator, denominator = Decimal(value).as_integer_ratio()
        count, finer = divmod(numerator * 10**self._places, denominator)
        if finer:
            raise ValueError(f"{value} has more than {self._places} decimal places")
        return int(count)


class Reserved:
    """Bytes that follow a field. They are written as given, and never read."""

    def __init__(self, filling: bytes) -> None:
        self.filling = filling
