"""Decides who may call the service."""

import ipaddress
import secrets
from dataclasses import dataclass
from functools import lru_cache
from urllib.parse import urlsplit

from starlette.requests import Request
from starlette.types import ASGIApp, Receive, Scope, Send

from phrasewright.service.replies import Refusal, failure_reply


@dataclass(frozen=True)
class Access:
    """`hosts` are the server's own names, and `origins` the other sites that may call it."""

    key: str | None = None
    hosts: tuple[str, ...] = ()
    origins: tuple[str, ...] = ()


class Guard:
    """Middleware against two ways for a web site to drive the service through a browser.

    A site can send requests across origins, which browsers mark with `Origin` and
    `Sec-Fetch-Site`. Or it can point its own name at this machine (DNS rebinding), and then that
    name is in `Host`. Programs other than browsers send nothing that either check refuses.
    """

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer = self._app
        if scope["type"] == "http" and (refusal := self._judge(scope)):
            answer = failure_reply(Request(scope), refusal)
        await answer(scope, receive, send)

    def _judge(self, scope: Scope) -> Refusal | None:
        headers, access = dict(scope["headers"]), self._access
        host = headers.get(b"host", b"localhost").decode("latin-1").lower()
        in_api = scope["path"].startswith("/v1")
        # A site that has borrowed the server's address still lacks the key.
        if not access.key and not _is_own(host, access.hosts):
            return Refusal(
                "forbidden",
                f"This server does not answer to the name {host!r:.100}. Use localhost or its IP "
                "address, or start it with --allow-host NAME.",
            )
        if self._is_foreign(headers, host, in_api):
            return Refusal(
                "forbidden",
                "Other web sites may not call this server. Start it with --cors ORIGIN to let one.",
            )
        if access.key and in_api:
            scheme, _, given = headers.get(b"authorization", b"").partition(b" ")
            right = secrets.compare_digest(given.strip(), access.key.encode())
            if not right or scheme.lower() != b"bearer":
                return Refusal(
                    "unauthorized",
                    "The API key is missing or wrong. Send the header Authorization: Bearer KEY.",
                )
        return None

    def _is_foreign(self, headers: dict[bytes, bytes], host: str, in_api: bool) -> bool:
        site, allowed = headers.get(b"sec-fetch-site"), self._access.origins
        if b"origin" not in headers:  # a link from elsewhere may open the page, but not the API
            return in_api and site in (b"cross-site", b"same-site")
        origin = headers[b"origin"].decode("latin-1").lower()
        # Behind a proxy that rewrites Host, only the browser knows that the origin is the same.
        own = site == b"same-origin" or origin.partition("://")[2] == host
        return not (own or origin in allowed or "*" in allowed)


@lru_cache(maxsize=64)
def _is_own(host: str, names: tuple[str, ...]) -> bool:
    """Whether no outsider can control what a Host header resolves to."""
    try:
        name = (urlsplit(f"//{host}").hostname or "").removesuffix(".")
        if name not in ("localhost", *names) and not name.endswith(".localhost"):
            ipaddress.ip_address(name)
    except ValueError:
        return False
    return True
