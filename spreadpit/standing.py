"""Requests that end with their connection, and so are made again on the next: subscriptions, and open questions."""

from spreadpit.message import Message


class StandingRequests:
    def __init__(self) -> None:
        self._requests: dict[str, tuple[int, Message]] = {}
        """By the request's id, with the MsgSeqNum that it last had."""
        self._renewed: set[str] = set()

    def __getitem__(self, request_id: str) -> Message:
        return self._requests[request_id][1]

    def note_sent(self, message: Message, number: int, until_answered: str) -> None:
        if until_answered:
            self._requests[until_answered] = number, message
        elif is_subscription(message):
            self._requests.setdefault(message.get(262), (number, message))
        elif message.type == "V" and message.get(263) == "2":
            self.forget(message.get(262))

    def note_received(self, message: Message) -> None:
        """A subscription that is refused is not asked for again, unless all that is wrong is that we have it."""
        if message.type == "Y" and message.get(281) != "1":
            self.forget(message.get(262))
        elif message.type in ("3", "j"):
            self.forget(self.named_by(message))

    def named_by(self, reject: Message) -> str:
        number = reject.integer(45)
        return next((request_id for request_id, (sent_as, _) in self._requests.items() if sent_as == number), "")

    def forget(self, request_id: str) -> None:
        self._requests.pop(request_id, None)
        self._renewed.discard(request_id)

    def was_renewed(self, message: Message) -> bool:
        """Whether a program is itself making again a subscription that has been made again for it."""
        return is_subscription(message) and message.get(262) in self._renewed

    def take(self) -> list[tuple[str, int, Message]]:
        """Each one's id, MsgSeqNum and message, to be sent again."""
        requests, self._requests = self._requests, {}
        return [(request_id, *sent) for request_id, sent in requests.items()]

    def note_renewed(self, request_id: str) -> None:
        self._renewed.add(request_id)


def is_subscription(message: Message) -> bool:
    return message.type == "V" and message.get(263) == "1"


def end_of_subscription(request: Message) -> Message:
    return Message("V", [(tag, "2" if tag == 263 else value) for tag, value in request.fields])
