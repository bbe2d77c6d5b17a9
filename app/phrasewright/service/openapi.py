"""What routes add to the OpenAPI document, and what makes it suit generators of clients."""

import json
from copy import deepcopy
from typing import Any

from fastapi import Body, FastAPI

from phrasewright.service.failures import STATUSES, ErrorReply
from phrasewright.service.replies import JSON, NDJSON, TEXT

HEADERS = {"Phrasewright-Seed": "The seed.", "Phrasewright-Notes": "The notes, as a JSON list."}
FORM = "multipart/form-data"
# The `openapi_extra` of a route that takes its body as a form too, which may add `files`.
OR_FORM: dict[str, Any] = {"requestBody": {"content": {FORM: {}}}}
_FILES = {"type": "array", "items": {"type": "string", "format": "binary"}}


def failures(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """The `responses` of a route that can fail with these statuses."""
    codes = {status: [f"`{c}`" for c in STATUSES if STATUSES[c] == status] for status in statuses}
    return {s: {"model": ErrorReply, "description": " or ".join(codes[s])} for s in statuses}


def gives(*types: str, seeded: bool = False) -> dict[int | str, dict[str, Any]]:
    """The `responses` of a route whose reply has one of these media types."""
    text, file = {"type": "string"}, {"type": "string", "format": "binary"}
    content = {each: {"schema": text if each in (NDJSON, TEXT) else file} for each in types}
    headers = {name: {"description": what, "schema": text} for name, what in HEADERS.items()}
    return {200: {"content": content, "headers": headers if seeded else {}}}


def examples(**bodies: object) -> Any:
    """For a body's annotation: `Annotated[Steering, examples(plain={})]`."""
    return Body(openapi_examples={name: {"value": body} for name, body in bodies.items()})


class Documented(FastAPI):
    def openapi(self) -> dict[str, Any]:
        return self.openapi_schema or _finish(super().openapi())


def _finish(document: dict[str, Any]) -> dict[str, Any]:
    schemas = document["components"]["schemas"]
    for operation in (each for path in document["paths"].values() for each in path.values()):
        if not (body := operation.get("requestBody")):
            continue
        reference = body["content"][JSON]["schema"]["$ref"]
        schema = schemas[name := reference.rpartition("/")[2]]
        body["required"] = "required" in schema  # an empty body means the defaults
        if FORM in body["content"]:
            fields = {"files": _FILES} | deepcopy(schema["properties"])
            fields.pop("sequences", None)
            schemas[f"{name}Upload"] = schema | {"title": f"{name}Upload", "properties": fields}
            body["content"][FORM] = {"schema": {"$ref": f"{reference}Upload"}}
    for schema in schemas.values():
        if "description" in schema:  # a docstring's example is for Python
            schema["description"] = schema["description"].partition("\n\n>>>")[0]
        # A client would send a default as if it had been chosen, or demand it of its caller.
        for field in schema.get("properties", {}).values():
            if (default := field.pop("default", None)) not in (None, [], False):
                said = field.get("description", "")
                field["description"] = f"{said} By default, {json.dumps(default)}.".lstrip()
    return document
