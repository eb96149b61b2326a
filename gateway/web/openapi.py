"""The OpenAPI description, made from the table of routes and the types that they take and give."""

import re
from functools import cache
from importlib.metadata import version
from inspect import getdoc
from typing import Any, Final

import msgspec
from msgspec import Struct

from gateway.web.context import Context
from gateway.web.routes import ROUTES, Route, route

Document = dict[str, Any]

_NOT_JSON: Final = {
    "/": ("console_page", "The console. It needs no token, and asks for one.", "200", "text/html"),
    "/console/{file}": ("console_file", "The console's scripts and styles. They need no token.", "200", "*/*"),
    "/api/live": ("console_feed", "The console's own WebSocket. Its messages may change in any release.", "101", ""),
    "/metrics": ("metrics", "Prometheus metrics.", "200", "text/plain"),
}


class Error(Struct):
    """What went wrong, in one line."""

    error: str


@route("GET", "/api/openapi.json")
def description(context: Context) -> Document:
    """This description."""
    return _document()


@cache
def _document() -> Document:
    types = [Error, *(kind for each in ROUTES for kind in (each.result, each.body, *each.query.values()) if kind)]
    described, components = msgspec.json.schema_components(types, ref_template="#/components/schemas/{name}")
    schemas = dict(zip(types, described, strict=True))
    paths: Document = {}
    for each in ROUTES:
        paths.setdefault(each.path, {})[each.method.lower()] = _json_operation(each, schemas)
    for path, (name, summary, status, media_type) in _NOT_JSON.items():
        answer: Document = {"description": "Success"} | ({"content": {media_type: {}}} if media_type else {})
        paths[path] = {"get": _operation(path, name, summary, {status: answer})}
    return {
        "openapi": "3.1.0",
        "info": {
            "title": "Spreadpit",
            "version": version("spreadpit"),
            "description": "The operator's API. Prices are decimal strings, and times ISO 8601.",
        },
        "security": [{}, {"token": []}],
        "paths": dict(sorted(paths.items())),
        "components": {
            "schemas": components,
            "responses": {"Error": {"description": "A refusal or a failure", **_json(schemas[Error])}},
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer", "description": "If the server has one"}},
        },
    }


def _json_operation(each: Route, schemas: dict[Any, Document]) -> Document:
    answer = {"description": "Success", **_json(schemas[each.result])}
    operation = _operation(each.path, each.handler.__name__, getdoc(each.handler) or "", {"200": answer})
    operation["parameters"] += [
        {"name": name, "in": "query", "schema": schemas[kind]} for name, kind in each.query.items()
    ]
    if each.body is not None:
        is_required = any(field.required for field in msgspec.structs.fields(each.body))
        operation["requestBody"] = {"required": is_required, **_json(schemas[each.body])}
    return operation


def _operation(path: str, name: str, summary: str, answers: Document) -> Document:
    parts = re.findall(r"{(\w+)}", path)
    return {
        "operationId": name,
        "summary": summary,
        "parameters": [{"name": part, "in": "path", "required": True, "schema": {"type": "string"}} for part in parts],
        "responses": {**answers, "default": {"$ref": "#/components/responses/Error"}},
    }


def _json(schema: Document) -> Document:
    return {"content": {"application/json": {"schema": schema}}}
