"""Serves the web page and the API's own pages. Every link is relative, to suit any prefix."""

import mimetypes
from pathlib import Path

from fastapi import APIRouter, Request, Response
from starlette.staticfiles import StaticFiles

from phrasewright.service.guard import admit_host

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
        "form-action 'self'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",  # so that an upgrade never mixes old modules with new
}

# The wheel has the page inside the package; a checkout has it beside `app`.
_PACKAGE = Path(__file__).resolve().parents[1]
_PAGE = _PACKAGE / "page" if (_PACKAGE / "page").is_dir() else _PACKAGE.parents[1] / "web"
_FONTS = StaticFiles(packages=[("fontpkg_newsreader", "files")])
_DOCS = StaticFiles(
    directory=Path(__file__).parent / "docs", packages=[("fastapi_offline", "static")]
)

mimetypes.add_type("text/javascript", ".js")  # Windows' registry may say otherwise
router = APIRouter()


def _serve(path: str, files: StaticFiles, name: str = "index.html") -> None:
    async def send(http: Request) -> Response:
        admit_host(http)
        response = await files.get_response(http.path_params.get("name", name), http.scope)
        response.headers.update(_HEADERS)
        return response

    router.add_route(path, send, ["GET"], include_in_schema=False)


_serve("/", StaticFiles(directory=_PAGE))
_serve("/page/newsreader.ttf", _FONTS, "Newsreader[opsz,wght].ttf")
_serve("/page/{name:path}", StaticFiles(directory=_PAGE))
_serve("/docs", _DOCS)
_serve("/docs/{name}", _DOCS)
