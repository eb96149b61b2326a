"""Bodies of FIX 4.4 orders for a `Peer`, in the series that a `Venue` lists. Simple orders also suit 4.2."""

CALL_100, CALL_105, CALL_95 = "XYZ270115C00100000", "XYZ270115C00105000", "XYZ270115C00095000"
"""The model's away markets are about 1.99 x 2.20, 0.41 x 0.62 and 5.16 x 5.71."""
ABC_CALL = "ABC270115C00100000"
BUY, SELL = 1, 2


def legs(*ratios: tuple[str, int]) -> str:
    """A negative ratio sells."""
    entries = [
        f"600={symbol}|{'608=E|' * symbol.isalpha()}623={abs(ratio)}|624={BUY if ratio > 0 else SELL}|"
        for symbol, ratio in ratios
    ]
    return f"555={len(entries)}|{''.join(entries)}"


VERTICAL = legs((CALL_100, 1), (CALL_105, -1))
"""Worth about 1.58."""
SHORT_BUY_WRITE = legs((CALL_100, 1), ("XYZ", -100))
"""Worth about -97.90."""


def simple(name: object, side: int, quantity: int, price: str, more: str = "47=F", symbol: str = ABC_CALL) -> str:
    return f"11={name}|55={symbol}|54={side}|38={quantity}|40=2|44={price}|{more}"


def spread(name: object, side: int, quantity: int, price: str, more: str = "47=F|9303=BL", of: str = VERTICAL) -> str:
    """By default it starts no COA."""
    return f"11={name}|167=MLEG|54={side}|38={quantity}|40=2|44={price}|{more}|{of}"


def response(name: object, auction_id: object, side: object, quantity: object, price: str, symbol: str = "S1") -> str:
    return f"11={name}|9370={auction_id}|55={symbol}|167=MLEG|54={side}|38={quantity}|40=2|44={price}|47=M"


def caim(name: object, side: int, quantity: int, price: str, of: str = VERTICAL) -> str:
    """The contra order's ClOrdID is the agency order's, with a `c` after it."""
    agency = f"54={side}|78=1|80={quantity}|11={name}|47=C"
    contra = f"54={BUY + SELL - side}|78=1|80={quantity}|11={name}c|47=F"
    return f"548={name}|549=1|167=MLEG|38={quantity}|40=2|44={price}|{of}552=2|{agency}|{contra}"


def cancel(name: object) -> str:
    return f"11={name}x|41={name}"


def quote(name: object, symbol: str, bid: str, offer: str, size: int = 10) -> str:
    return f"117={name}|296=1|302=1|295=1|299=1|55={symbol}|132={bid}|133={offer}|134={size}|135={size}"


def subscription(name: object, symbol: str) -> str:
    """To the whole book and the trades."""
    return f"262={name}|263=1|264=0|267=3|269=0|269=1|269=2|146=1|55={symbol}"


def fills(messages) -> list[tuple[str, int, str]]:
    """The ClOrdID, quantity and price of each fill, without those of legs."""
    return [
        (each[11], each.integer(32), each[31]) for each in messages if each.type == "8" and each.get(442) in ("1", "3")
    ]
