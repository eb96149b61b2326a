"""The table of JSON routes. A route is a plain function, and its annotations say what it takes and gives."""

from collections.abc import Awaitable, Callable
from functools import partial
from inspect import Parameter, isawaitable, signature
from typing import Any, Final, NamedTuple, TypeVar, get_args, get_origin

import msgspec
from aiohttp import web

from exchange.model.commands import Command
from exchange.model.events import Event, Refused
from gateway import wording
from gateway.errors import UserError
from gateway.sequencer.backlog import AHEAD_OF_ALL, AHEAD_OF_NONE
from gateway.web.context import Context
from gateway.web.mistakes import likely_key, remedy

T = TypeVar("T")
Handler = TypeVar("Handler", bound=Callable[..., object])

_REPRICING: Final = {"/api/market", "/api/books/{id}"}
"""In a market that moves, these bring away quotes up to date before they show them."""


class Missing(UserError):
    """A 404. Any other `UserError` is a 400."""


class Route(NamedTuple):
    method: str
    path: str
    handler: Callable[..., object]
    body: Any
    """The Struct that the request's JSON is read into, or None."""
    query: dict[str, Any]
    """The type of each query parameter. All are optional."""
    result: Any

    async def answer(self, context: Context, request: web.Request) -> web.Response:
        arguments = {name: self._read_parameter(name, text) for name, text in request.query.items()}
        if self.body is not None:
            arguments["body"] = await read_body(request, self.body)
        wording.speak_as_of(context.sequencer.now_ns())
        call = partial(self.handler, context, *request.match_info.values(), **arguments)
        result = await self._in_turn(context, call)
        context.sequencer.check_running()
        return json_response(await result if isawaitable(result) else result)

    async def _in_turn(self, context: Context, call: Callable[[], object]) -> object:
        """What only looks is answered between the pieces of long work. The rest wait for it, and for their own."""
        if self.method == "GET" and not (self.path in _REPRICING and context.market.moves):
            return call()
        return await context.sequencer.backlog.in_turn(call, AHEAD_OF_NONE if self.method == "GET" else AHEAD_OF_ALL)

    def _read_parameter(self, name: str, text: str) -> object:
        if name not in self.query:
            raise UserError(f"unknown query parameter {name[:40]!r}; {likely_key(name, self.query)}")
        try:
            return msgspec.convert(text, self.query[name], strict=False)
        except msgspec.ValidationError as error:
            raise UserError(f"query parameter {name}: {error}") from error


ROUTES: Final[list[Route]] = []


def route(method: str, path: str) -> Callable[[Handler], Handler]:
    """Add a function of the context, the path's parts, a `body` if it has one, and the query as keyword-only names."""

    def add(handler: Handler) -> Handler:
        described = signature(handler)
        parameters = described.parameters
        body = parameters["body"].annotation if "body" in parameters else None
        query = {name: each.annotation for name, each in parameters.items() if each.kind is Parameter.KEYWORD_ONLY}
        result = described.return_annotation
        result = get_args(result)[0] if get_origin(result) is Awaitable else result
        ROUTES.append(Route(method, path, handler, body, query, result))
        return handler

    return add


async def read_body(request: web.Request, shape: type[T]) -> T:
    """Whatever the Content-Type says, as `curl -d` calls everything a form. No body is the same as `{}`."""
    try:
        return msgspec.json.decode((await request.read()).strip() or b"{}", type=shape)
    except msgspec.ValidationError as error:
        raise UserError(f"the body is wrong: {error!s:.200}{remedy(shape, str(error))}") from error
    except (ValueError, RecursionError) as error:
        raise UserError(f"the body is not JSON in UTF-8: {error!s:.200}") from error


def json_response(value: object, status: int = 200) -> web.Response:
    return web.Response(body=msgspec.json.encode(value), status=status, content_type="application/json")


def demand(context: Context, command: Command) -> list[Event]:
    """Put a command through the sequencer, and raise if the core refuses it."""
    events = context.sequencer.start(command)
    for event in events:
        if isinstance(event, Refused):
            raise (Missing if event.reason.code in "OY" else UserError)(str(event.reason))
    return events
