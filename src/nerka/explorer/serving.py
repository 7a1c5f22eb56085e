"""Serving an app to this machine's browser, and to no other site that is open in it."""

import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn
from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LARGEST_MESSAGE = 1 << 20
_HEADERS = {
    "Content-Security-Policy": "frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


def guarded(app: ASGIApp, port: int) -> ASGIApp:
    """Another Host is a rebound name, and another Origin is another site's script."""
    names = ("127.0.0.1", "localhost")
    hosts = {f"{name}:{port}" for name in names} | {*(names if port == 80 else ())}

    async def guard(scope: Scope, receive: Receive, send: Send) -> None:
        headers, is_page = Headers(scope=scope), scope["type"] == "http"
        host, origins = ",".join(headers.getlist("host")).lower(), headers.getlist("origin")
        is_ours = host in hosts and (origins == [f"http://{host}"] or (is_page and not origins))

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        if is_ours and scope.get("method", "GET") in ("GET", "HEAD"):
            await app(scope, receive, with_headers)
        elif is_page:
            refusal = PlainTextResponse("Open the address that nerka printed.", 403)
            await refusal(scope, receive, with_headers)
        else:
            await send({"type": "websocket.close"})

    return guard


@contextmanager
def serving(app: ASGIApp, listener: socket.socket) -> Iterator[threading.Thread]:
    """In a thread, which leaves the main one its signals."""
    config = uvicorn.Config(
        guarded(app, listener.getsockname()[1]),
        log_level="error",
        lifespan="off",
        proxy_headers=False,
        ws="websockets-sansio",
        ws_max_size=LARGEST_MESSAGE,
        timeout_graceful_shutdown=1,
    )
    server = uvicorn.Server(config)
    (thread := threading.Thread(target=server.run, args=[[listener]], daemon=True)).start()
    try:
        yield thread
    finally:
        server.should_exit = True
        thread.join(3)
