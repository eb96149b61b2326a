"""The settings of a class's price protections."""

from typing import Annotated

from msgspec import Meta

from exchange.model.prices import CENT, DOLLAR
from exchange.model.sections import Milliseconds, Percent, Price, Section, StepMilliseconds
from exchange.model.terms import PriceAdjust


class FatFingerBand(Section, frozen=True, kw_only=True):
    """A row of any table of amounts by price. The stored layout knows it by this name."""

    up_to: Price
    amount: Price


Bands = tuple[FatFingerBand, ...]


def amount_at(bands: Bands, price: int) -> int | None:
    """None above the last band."""
    for band in bands:
        if price <= band.up_to:
            return band.amount
    return None


class Margin(Section, frozen=True, kw_only=True):
    """A share of a price, held between two amounts."""

    percent: Percent
    min: Price
    max: Price

    def of(self, price: int) -> int:
        return min(max(price * self.percent // 100, self.min), self.max)


class WideMarket(Section, frozen=True, kw_only=True):
    widths: Bands
    """By the national best bid: a wider NBBO is wide."""
    step_ms: StepMilliseconds = 200


_FAT_FINGER_BANDS = tuple(
    FatFingerBand(up_to=up_to, amount=cents * CENT)
    for up_to, cents in (
        (2 * DOLLAR - 1, 50),
        (5 * DOLLAR, 75),
        (10 * DOLLAR, 100),
        (20 * DOLLAR, 150),
        (50 * DOLLAR, 200),
        (100 * DOLLAR, 300),
    )
)


class ProtectionSettings(Section, frozen=True, kw_only=True):
    drill_through_percent: Percent = 5
    drill_through_min: Price = 2 * CENT
    drill_through_max: Price = 25 * CENT
    drill_through_rest_ms: Milliseconds = 2000
    fat_finger: bool = True
    fat_finger_bands: tuple[FatFingerBand, ...] = _FAT_FINGER_BANDS
    fat_finger_percent: Percent = 4
    """For limit prices above the last band."""
    fat_finger_factor: Annotated[int, Meta(ge=1, le=1000)] = 1
    fat_finger_queuing_factor: Annotated[int, Meta(ge=1, le=1000)] = 2
    reasonability: bool = True
    debit_credit_buffer: Price = 10 * CENT
    max_value_buffer: Price = 10 * CENT
    fat_finger_off_hours_bands: Bands = ()
    """Outside open trading in RTH, these take the place of the other bands and of the factors."""
    simple_drill_through: Bands = ()
    """By the other side of the NBBO."""
    complex_drill_through_steps: bool = False
    drill_through_step_ms: StepMilliseconds = 1000
    day_market_orders: bool = False
    market_width: Margin | None = None
    """Of the NBBO's midpoint: in a wider market a simple market order is refused."""
    quote_cross: Margin | None = None
    """Of the other side of the NBBO: a quote that is further through it is refused."""
    price_adjust: PriceAdjust = "multiple"
    wide_market: WideMarket | None = None
