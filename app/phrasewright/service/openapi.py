"""The OpenAPI document.

Routes read their own bodies, so that limits and messages are the service's and not the
framework's. This is how they declare what they read.
"""

from collections.abc import Mapping
from typing import Annotated, Any

from fastapi import FastAPI, Path
from pydantic import BaseModel

from phrasewright.service.replies import JSON, MIDI, NDJSON, STATUSES
from phrasewright.service.schemas import DEFAULT, ErrorReply
from phrasewright.service.streaming import NOTES_HEADER, SEED_HEADER

_SCHEMAS = "#/components/schemas/{model}"
_ID = "A model's id, or `default` for the one that the server was started with."

Id = Annotated[str, Path(description=_ID, examples=[DEFAULT])]

MIDI_FILE = {MIDI: {"schema": {"type": "string", "format": "binary"}}}
PHRASES_EXTRAS = {
    "parameters": [
        {
            "name": "id",
            "in": "path",
            "required": True,
            "description": _ID,
            "schema": {"type": "string", "examples": [DEFAULT]},
        },
        {
            "name": "pieces",
            "in": "query",
            "description": "Add each token's spelling and punctuation, which join into `text`.",
            "schema": {"type": "boolean", "default": False},
        },
    ],
    "responses": {
        "200": {
            "content": {
                NDJSON: {
                    "schema": {
                        "type": "string",
                        "description": "A phrase a line. If drawing fails, the last is an error.",
                    }
                },
                **MIDI_FILE,
            },
            "headers": {
                name: {"description": f"With NDJSON and MIDI: {what}", "schema": {"type": "string"}}
                for name, what in [(SEED_HEADER, "the seed."), (NOTES_HEADER, "a JSON list.")]
            },
        }
    },
}


def failures(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """The `responses` of a route that can fail with these statuses."""
    return {
        status: {
            "model": ErrorReply,
            "description": " or ".join(
                f"`{c}`" for c, found in STATUSES.items() if found == status
            ),
        }
        for status in statuses
    }


def takes(
    body: type[BaseModel], examples: Mapping[str, object], form: type[BaseModel] | None = None
) -> dict[str, Any]:
    """The `openapi_extra` of a route that reads this JSON body, or else this form."""
    shown = {name: {"value": value} for name, value in examples.items()}
    content = {JSON: {"schema": _schema(body), "examples": shown}}
    if form:
        content["multipart/form-data"] = {"schema": _schema(form)}
    needed = form is not None or any(field.is_required() for field in body.model_fields.values())
    return {"requestBody": {"required": needed, "content": content}}


def _schema(body: type[BaseModel]) -> dict[str, Any]:
    return body.model_json_schema(ref_template=_SCHEMAS)


def finish_document(app: FastAPI, keyed: bool) -> None:
    """Name the bodies' schemas, add the API key, and drop the framework's own error shape."""
    document = app.openapi()
    components = document["components"]
    for path, operations in document["paths"].items():
        for operation in operations.values():
            if keyed and path.startswith("/v1"):
                operation["security"] = [{"key": []}]
            if "HTTPValidationError" in str(operation["responses"].get("422")):
                del operation["responses"]["422"]
            for content in operation.get("requestBody", {}).get("content", {}).values():
                name = content["schema"]["title"]
                components["schemas"][name] = content["schema"]
                content["schema"] = {"$ref": _SCHEMAS.format(model=name)}
    for unused in ("HTTPValidationError", "ValidationError"):
        components["schemas"].pop(unused, None)
    for schema in components["schemas"].values():
        if "description" in schema:  # a docstring's example is for Python
            schema["description"] = schema["description"].partition("\n\n>>>")[0]
    if keyed:
        components["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
