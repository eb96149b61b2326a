"""How far a long command has got at the present instant, for the commands that come between its pieces."""

from collections.abc import Callable, Container, Sequence

from exchange.venue.books import Book
from exchange.venue.work import Work

Finish = Callable[[list[Book]], Work]
"""Does what is left of a step in these books of one class, which no strategy links to any other."""


class Progress:
    """A *step* is one timer, or the command's own work, with the evaluation that follows it."""

    def __init__(self, last_listing: int = 0, has_begun: bool = True) -> None:
        self.last_listing = last_listing
        """What has been listed since has yet to get its away quote."""
        self.has_begun = has_begun
        """False while the timers fire that come before the command's own work."""
        self.classes: Container[str] = ()
        """Those that the step at hand can change."""
        self.finish: Finish | None = None
        """None if its books cannot be taken apart."""
        self.in_hand: Sequence[Book] = ()
        """The books that it has left half done."""
        self.is_settling = False
        self.ahead: set[str] = set()
        """The books in which all that is due at this instant has been done. The rest of the work passes them over."""

    def begin_step(self, classes: Container[str], finish: Finish | None) -> None:
        self.classes, self.finish, self.in_hand, self.is_settling = classes, finish, (), False


def nothing_left(books: list[Book]) -> Work:
    yield from ()
