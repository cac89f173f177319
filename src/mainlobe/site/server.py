"""A static file server for a built site, reachable from this computer alone."""

import contextlib
import functools
import io
import socketserver
import sys
import threading
import webbrowser
from http import HTTPStatus
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any, BinaryIO

from mainlobe.errors import InputError

HOST = "127.0.0.1"
USUAL_PORT = 8000
MAX_PORT = 65535

# Spelled out because the system's own table may be wrong: Windows often calls .js plain text,
# and a browser then refuses to run it as a module.
MIME_TYPES = {
    ".css": "text/css; charset=utf-8",
    ".gz": "application/gzip",  # with no Content-Encoding: the page inflates these itself
    ".html": "text/html; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".json": "application/json",
    ".mjs": "text/javascript; charset=utf-8",
    ".svg": "image/svg+xml",
    ".txt": "text/plain; charset=utf-8",
    ".wasm": "application/wasm",
    ".webmanifest": "application/manifest+json",
    ".whl": "application/zip",
    ".zip": "application/zip",
}


class _Handler(SimpleHTTPRequestHandler):
    extensions_map = MIME_TYPES
    protocol_version = "HTTP/1.1"  # Chromium ignores the ETag of an HTTP/1.0 answer
    etag = ""

    def send_head(self) -> io.BytesIO | BinaryIO | None:
        try:
            path = Path(self.translate_path(self.path))
            status = (path / "index.html" if path.is_dir() else path).stat()
        except (OSError, ValueError):  # also for a folder with no index: nothing is ever listed
            self.send_error(HTTPStatus.NOT_FOUND)
            return None
        # Last-Modified counts whole seconds, which would miss a quick rebuild.
        self.etag = f'"{status.st_mtime_ns:x}-{status.st_size:x}"'
        if self.headers["If-None-Match"] == self.etag:
            self.send_response(HTTPStatus.NOT_MODIFIED)
            self.end_headers()
            return None
        return super().send_head()

    def end_headers(self) -> None:
        # A sandboxed frame has an opaque origin, so even its own assets are cross-origin.
        self.send_header("Access-Control-Allow-Origin", "*")
        self.send_header("Cache-Control", "no-cache")
        self.send_header("Connection", "close")  # so that a stopped server answers no more
        if self.etag:
            self.send_header("ETag", self.etag)
        super().end_headers()

    def handle(self) -> None:
        with contextlib.suppress(ConnectionError):  # a tab was closed in mid-download
            super().handle()

    def log_message(self, *_args: Any, **_kwargs: Any) -> None:
        """Log nothing, so that the address remains the last line on the terminal."""


class _Server(ThreadingHTTPServer):
    allow_reuse_address = sys.platform != "win32"  # there it would let us share a busy port
    request_queue_size = 64  # the page asks for all its assets at once

    def server_bind(self) -> None:
        # HTTPServer's own version also looks up the host's name, which can stall for seconds.
        socketserver.TCPServer.server_bind(self)
        self.server_name, self.server_port = HOST, self.server_address[1]


def make_server(folder: Path | str, port: int = 0) -> ThreadingHTTPServer:
    """Return a server for `folder`, listening but not yet answering. Port 0 takes any free one."""
    if not 0 <= port <= MAX_PORT:
        raise InputError(f"There is no port {port}. Choose one from 1 to {MAX_PORT}.", key="port")
    try:
        return _Server((HOST, port), functools.partial(_Handler, directory=str(folder)))
    except OSError as error:
        raise InputError(
            f"Cannot listen on port {port}: {error.strerror}. "
            "Choose another with --port, or leave it out to get a free one.",
            key="port",
        ) from error


def serve(folder: Path | str, port: int | None, open_browser: bool) -> None:
    """Serve `folder` until Ctrl-C. With no port given, take 8000 or else any free one."""
    try:
        server = make_server(folder, USUAL_PORT if port is None else port)
    except InputError:
        if port is not None:
            raise
        server = make_server(folder)
    address = f"http://{HOST}:{server.server_port}/"
    with server, contextlib.suppress(KeyboardInterrupt):
        print(f"Mainlobe is at {address} (Ctrl-C stops it)", flush=True)
        if open_browser:  # in a thread, because some browsers return only when they are closed
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        server.serve_forever()
