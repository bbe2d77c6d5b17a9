"""The server's socket."""

import errno
import ipaddress
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager

from phrasewright.errors import BadInput

BACKLOG = 2048


class Listener:
    """Takes its port at once, to fail early, but refuses connections until `open`."""

    def __init__(self, host: str, port: int, may_be_public: bool) -> None:
        self._host, self._port = host, port
        try:
            found = socket.getaddrinfo(host.strip("[]"), port, type=socket.SOCK_STREAM)
        except (OSError, UnicodeError):
            raise BadInput(
                f"--host {host!r} is not a known address. Use 127.0.0.1 for this machine alone, "
                "or 0.0.0.0 for its network.",
                "host",
            ) from None
        family, kind, protocol, _, address = min(found, key=lambda entry: entry[0])
        if not may_be_public and not ipaddress.ip_address(address[0]).is_loopback:
            raise BadInput(
                f"--host {host} lets other machines read, add and delete models. Set --api-key or "
                "PHRASEWRIGHT_API_KEY, or add --no-auth if everyone who can reach it is trusted.",
                "host",
            )
        with self._explained():
            # asyncio turns off Nagle's delay only on sockets that name their protocol.
            self.socket = socket.socket(family, kind, protocol)
            if os.name == "posix":  # elsewhere it would let two servers share a port
                self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            self.socket.bind(address)

    def open(self) -> None:
        with self._explained():
            self.socket.listen(BACKLOG)

    @property
    def url(self) -> str:
        host, port = self.socket.getsockname()[:2]
        if ipaddress.ip_address(host).is_unspecified:
            host = "localhost"
        return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if error.errno == errno.EADDRINUSE:
                raise BadInput(
                    f"Port {self._port} is in use. Stop the program that has it, or choose "
                    "another with --port (0 takes a free one).",
                    "port",
                ) from None
            raise BadInput(
                f"Cannot listen on {self._host}, port {self._port}: {error.strerror}. "
                "Choose another --host or --port.",
                "host",
            ) from None
