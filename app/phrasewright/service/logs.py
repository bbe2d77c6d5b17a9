"""The server's log: failures on standard error, and requests, if wanted, on standard output."""

import asyncio
import logging
import sys
import time
from urllib.parse import quote

from starlette.types import ASGIApp, Message, Receive, Scope, Send

_REQUESTS = logging.getLogger("phrasewright.requests")


def start_logs() -> None:
    for logger, stream in (logging.getLogger("uvicorn"), sys.stderr), (_REQUESTS, sys.stdout):
        handler = logging.StreamHandler(stream)
        handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%dT%H:%M:%S%z"))
        handler.addFilter(_is_news)
        logger.handlers = [handler]
    _REQUESTS.setLevel(logging.INFO)


def _is_news(record: logging.LogRecord) -> bool:
    """That stopping the server cut requests off is not."""
    cancelled = record.exc_info and isinstance(record.exc_info[1], asyncio.CancelledError)
    return not cancelled and "graceful shutdown" not in str(record.msg)


def logged(app: ASGIApp) -> ASGIApp:
    """Logs each request when it ends. uvicorn's own line has no duration."""

    async def call(scope: Scope, receive: Receive, send: Send) -> None:
        began, status = time.perf_counter(), "-"

        async def watch(message: Message) -> None:
            nonlocal status
            status = message.get("status", status)
            await send(message)

        try:
            await app(scope, receive, watch)
        finally:
            if scope["type"] == "http":
                client, took = (scope["client"] or "-")[0], 1000 * (time.perf_counter() - began)
                asked = f"{scope['method']} {quote(scope['path'])}"
                _REQUESTS.info('%s "%s" %s %.1f ms', client, asked, status, took)

    return call
