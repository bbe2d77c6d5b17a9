"""What routes add to the OpenAPI document, and what makes it suit generators of clients."""

import json
from typing import Any

from fastapi import Body, FastAPI
from pydantic import BaseModel

from phrasewright.service.replies import JSON, STATUSES
from phrasewright.service.schemas import ErrorReply

FORM = "multipart/form-data"


def failures(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """The `responses` of a route that can fail with these statuses."""
    codes = {status: [f"`{c}`" for c in STATUSES if STATUSES[c] == status] for status in statuses}
    return {s: {"model": ErrorReply, "description": " or ".join(codes[s])} for s in statuses}


def examples(**bodies: object) -> Any:
    """For a body's annotation: `Annotated[Steering, examples(plain={})]`."""
    return Body(openapi_examples={name: {"value": body} for name, body in bodies.items()})


def or_form(form: type[BaseModel]) -> dict[str, Any]:
    """The `openapi_extra` of a route that takes its body as a form too, with `files`."""
    return {"requestBody": {"content": {FORM: {"schema": form.model_json_schema()}}}}


class Documented(FastAPI):
    def openapi(self) -> dict[str, Any]:
        return self.openapi_schema or _finish(super().openapi())


def _finish(document: dict[str, Any]) -> dict[str, Any]:
    schemas = document["components"]["schemas"]
    for operation in (each for path in document["paths"].values() for each in path.values()):
        if not (body := operation.get("requestBody")):
            continue
        if form := body["content"].get(FORM):
            schemas[name := form["schema"]["title"]] = form["schema"]
            form["schema"] = {"$ref": f"#/components/schemas/{name}"}
        name = body["content"][JSON]["schema"]["$ref"].rpartition("/")[2]
        body["required"] = "required" in schemas[name]  # an empty body means the defaults
    for schema in schemas.values():
        if "description" in schema:  # a docstring's example is for Python
            schema["description"] = schema["description"].partition("\n\n>>>")[0]
        # A client would send a default as if it had been chosen, or demand it of its caller.
        for field in schema.get("properties", {}).values():
            if (default := field.pop("default", None)) not in (None, [], False):
                said = field.get("description", "")
                field["description"] = f"{said} By default, {json.dumps(default)}.".lstrip()
    return document
