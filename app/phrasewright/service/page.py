"""Serves the web page's files."""

import mimetypes
from pathlib import Path

from fastapi import FastAPI, Request, Response
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
        "form-action 'self'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",  # so that an upgrade never mixes old modules with new
}


class _Files(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers.update(_HEADERS)
        return response


def add_page(app: FastAPI) -> None:
    # The wheel has the page inside the package; a checkout has it beside `app`.
    package = Path(__file__).resolve().parents[1]
    packaged = package / "page"
    files = _Files(directory=packaged if packaged.is_dir() else package.parents[1] / "web")
    fonts = _Files(packages=[("fontpkg_newsreader", "files")])
    mimetypes.add_type("text/javascript", ".js")  # Windows' registry may say otherwise

    async def index(http: Request) -> Response:
        return await files.get_response("index.html", http.scope)

    async def typeface(http: Request) -> Response:
        return await fonts.get_response("Newsreader[opsz,wght].ttf", http.scope)

    app.add_route("/page/newsreader.ttf", typeface, include_in_schema=False)
    app.add_route("/", index, include_in_schema=False)
    app.mount("/page", files)
