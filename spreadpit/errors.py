"""What the client raises. Each message is one line that names the cause."""


class SpreadpitError(Exception):
    """The base of all the client's errors."""


class ConnectError(SpreadpitError):
    """The exchange could not be reached, or refused the Logon."""


class Disconnected(SpreadpitError):
    """The session has ended and will not reconnect."""


class Rejected(SpreadpitError):
    """The exchange refused an order, a request or an HTTP call. The message is the exchange's own text."""
