"""Decides who may call the service."""

import ipaddress
import re
import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from urllib.parse import urlsplit

from starlette.requests import Request

from phrasewright.errors import BadInput
from phrasewright.service.failures import Refusal


@dataclass
class Access:
    """`hosts` are the server's own names, or None for any. `origins` are sites that may call it."""

    key: str | None = None
    hosts: tuple[str, ...] | None = ()
    origins: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.key is not None and not re.fullmatch("[!-~]+", self.key):
            raise BadInput("The API key must be ASCII without spaces, and not empty.", "api_key")
        given = [self.origins] if isinstance(self.origins, str) else self.origins
        self.origins = [origin.lower().removesuffix("/") for origin in given]
        for origin in self.origins:
            if not re.fullmatch(r"\*|[a-z][a-z0-9+.-]*://[^/\s*]+", origin):
                raise BadInput(
                    f"--cors {origin} is not an origin. Write a scheme and a host, such as "
                    "https://example.org or http://localhost:3000, or * for every site.",
                    "cors",
                )


async def admit(http: Request) -> None:
    """Refuse a caller without the key, and two ways for a web site to call through a browser.

    A site can send requests across origins, which browsers mark with `Origin` and
    `Sec-Fetch-Site`. Or it can point its own name at this machine (DNS rebinding), and then that
    name is in `Host`. Programs other than browsers send nothing that either check refuses.
    """
    access: Access = http.app.state.access
    host = admit_host(http)
    site, origin = http.headers.get("sec-fetch-site"), http.headers.get("origin", "").lower()
    # Behind a proxy that rewrites Host, only the browser knows that the origin is the same.
    own = site == "same-origin" or origin.partition("://")[2] == host
    allowed = own or origin in access.origins or "*" in access.origins
    if not allowed if origin else site in ("cross-site", "same-site"):
        raise Refusal(
            "forbidden",
            "Other web sites may not call this server. Start it with --cors ORIGIN to let one.",
        )
    scheme, _, given = http.headers.get("authorization", "").partition(" ")
    right = secrets.compare_digest(given.strip().encode(), (access.key or "").encode())
    if access.key and not (right and scheme.lower() == "bearer"):
        raise Refusal(
            "unauthorized",
            "The API key is missing or wrong. Send the header Authorization: Bearer KEY.",
        )


def admit_host(http: Request) -> str:
    access: Access = http.app.state.access
    host = http.headers.get("host", "localhost").lower()
    # A site that has borrowed the server's address still lacks the key.
    if not (access.key or access.hosts is None or _is_own(host, access.hosts)):
        raise Refusal(
            "forbidden",
            f"This server does not answer to the name {host!r:.100}. Use localhost or its IP "
            "address, or start it with --allow-host NAME.",
        )
    return host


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
