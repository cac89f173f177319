"""A static host on loopback that compresses nothing, counts what it sends, and can be slow."""

import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

CHUNK_BYTES = 32_768
TYPES = {".mjs": "text/javascript", ".js": "text/javascript", ".wasm": "application/wasm"}

Site = Mapping[str, Path]  # folders, by the start of the address that they answer for


class Host(ThreadingHTTPServer):
    """All connections share one link of `bits_per_s`."""

    request_queue_size = 64

    def __init__(self, site: Site, bits_per_s: float | None) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.site, self.address = site, f"http://127.0.0.1:{self.server_port}/"
        self._bits_per_s = bits_per_s
        self._sent: list[tuple[float, int]] = []
        self._link, self._link_free_s = threading.Lock(), 0.0

    def bytes_between(self, start_s: float, end_s: float) -> int:
        """Body bytes sent between two readings of `time.time()`."""
        return sum(size for time_s, size in self._sent if start_s <= time_s <= end_s)

    def carry(self, size: int) -> None:
        """Count a chunk, after waiting for the link to carry it."""
        if self._bits_per_s:
            with self._link:
                # A little credit, or else every late wake-up would slow the link down.
                start_s = max(self._link_free_s, time.monotonic() - 0.02)
                self._link_free_s = done_s = start_s + 8 * size / self._bits_per_s
            time.sleep(max(0.0, done_s - time.monotonic()))
        self._sent.append((time.time(), size))


class _Handler(SimpleHTTPRequestHandler):
    server: Host
    extensions_map = SimpleHTTPRequestHandler.extensions_map | TYPES

    def translate_path(self, path: str) -> str:
        prefix = max((start for start in self.server.site if path.startswith(start)), key=len)
        self.directory = str(self.server.site[prefix])
        return super().translate_path(path[len(prefix) - 1 :])

    def copyfile(self, source: Any, outputfile: Any) -> None:
        with suppress(ConnectionError):  # the tab was closed
            while chunk := source.read(CHUNK_BYTES):
                self.server.carry(len(chunk))
                outputfile.write(chunk)

    def log_message(self, *_: Any) -> None:
        """Keep quiet."""


@contextmanager
def hosted(site: Site, bits_per_s: float | None = None) -> Iterator[Host]:
    """Serve a site for the length of a `with` block."""
    with Host(site, bits_per_s) as host:
        threading.Thread(target=host.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield host
        finally:
            host.shutdown()
