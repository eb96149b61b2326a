"""The OpenAPI description, held against the standard, the router and real answers."""

import re

from jsonschema import Draft202012Validator
from openapi_spec_validator import validate

from gateway.web.app import make_app
from gateway.web.guard import Guard
from tests.pitch.rig import FEEDS
from tests.support.orders import BUY, CALL_100, SELL, caim, response, simple

SYMBOL = {"symbol": "ABC"}
CALLS = [
    ("/api/orders", {"symbol": CALL_100, "side": "buy", "quantity": 1, "price": "2.00"}),
    ("/api/orders/7/cancel", None),
    ("/api/orders", {"symbol": CALL_100, "side": "buy", "quantity": 1, "price": "2.00"}),
    ("/api/orders/8/force-cancel", None),
    ("/api/floor/4/execute", {"quantity": 1, "price": "2.10"}),
    ("/api/floor/4/book", None),
    ("/api/floor/5/cancel", None),
    ("/api/clock", {"advance_ms": 100}),
    ("/api/trades/{fill}/correct", {"price": "2.11", "symbol": CALL_100}),
    ("/api/trades/{fill}/bust", None),
    ("/api/nbbo", {**SYMBOL, "bid": "99.99", "ask": None}),
    ("/api/market", {"symbol": "ABC", "price": "101", "volatility_points": 2}),
    ("/api/halt", SYMBOL),
    ("/api/resume", SYMBOL),
    ("/api/luld", {**SYMBOL, "state": "limit", "lower": "95", "upper": "105"}),
    ("/api/regsho", {**SYMBOL, "active": True}),
    ("/api/risk/reset", {"efid": "MM2"}),
    ("/api/sessions/FIRM1/delay", {"delay_ms": 5}),
    *(
        (f"/api/sessions/FIRM1/{fault}", None)
        for fault in ("hold", "release", "skip-sequence", "reject-next", "logout")
    ),
    ("/api/sessions/MM2/drop", None),
    ("/api/sessions/MM2/reset", None),
    ("/api/feeds/complex/drop", {"count": 2}),
]
"""A good request for each POST, in an order in which all succeed."""
PARTS = {"id": "S1", "OrderID": "1", "AuctionID": "1", "file": "main.js", "paragraph": "5.33(a)"}


class Api:
    """Calls a route, and holds the request and the answer against the description."""

    def __init__(self, http, port, document):
        self.http, self.base, self.document = http, f"http://127.0.0.1:{port}", document
        self.called = set()

    async def call(self, method, path, body=None, status=200):
        [template] = [each for each in self.document["paths"] if re.fullmatch(re.sub(r"{\w+}", "[^/]+", each), path)]
        operation = self.document["paths"][template][method]
        if body is not None:
            self.check(body, operation["requestBody"])
        assert body is not None or not operation.get("requestBody", {}).get("required")
        query = {"client_id": "agency"} if path == "/api/explain" else {}
        assert query.keys() <= {each["name"] for each in operation["parameters"]}
        async with self.http.request(method, self.base + path, json=body, params=query) as answer:
            assert answer.status == status, (path, await answer.text())
            described = operation["responses"].get(str(status), self.document["components"]["responses"]["Error"])
            assert {answer.content_type, "*/*"} & described["content"].keys()
            if answer.content_type == "application/json":
                self.check(await answer.json(), described)
        self.called.add((method, template))

    def check(self, value, described):
        schema = described["content"]["application/json"]["schema"]
        Draft202012Validator({**schema, "components": self.document["components"]}).validate(value)

    async def get_everything(self):
        for path, methods in self.document["paths"].items():
            if "get" in methods and path != "/api/live":
                await self.call("get", path.format(**PARTS))


def operations(document):
    return {(method, path) for path, methods in document["paths"].items() for method in methods}


async def test_it_is_valid_and_lists_exactly_the_routes(venue):
    document = await venue.controls.get("/api/openapi.json")
    validate(document)
    routes = [
        each
        for each in make_app(venue.server.web, Guard(venue.server.config.access, ())).router.routes()
        if each.method != "HEAD"
    ]
    assert operations(document) == {(each.method.lower(), each.resource.canonical) for each in routes}
    assert all(document["paths"][path][method]["summary"] for method, path in operations(document))
    assert not [name for name in document["components"]["schemas"] if not name.isalpha()], "two types share a name"


async def test_every_route_answers_as_described(start, http):
    venue = await start({"pitch": FEEDS})
    api = Api(http, venue.http_port, await venue.controls.get("/api/openapi.json"))
    firm, maker = await venue.log_on("FIRM1"), await venue.log_on("MM2")
    await firm.ask("As", caim("agency", BUY, 20, "1.60"))
    await maker.ask("AB", response("r", 1, SELL, 30, "1.60"))
    for name in ("floor-1", "floor-2", "floor-3"):
        await firm.ask("D", simple(name, BUY, 5, "2.10", "47=F|22303=D"))
    await api.get_everything()
    for path, body in CALLS:
        if "{fill}" in path:
            steps = (await venue.controls.explain("1"))["steps"]
            path = path.format(fill=next(step["exec_id"] for step in steps if step["kind"] == "fill"))
        await api.call("post", path, body)
    await api.get_everything()
    await api.call("get", "/api/orders/99/explain", status=404)
    assert operations(api.document) - api.called == {("get", "/api/live")}
