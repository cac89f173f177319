"""The local server, as a browser and a terminal see it."""

import contextlib
import gzip
import http.client
import queue
import re
import signal
import socket
import struct
import subprocess
import sys
import threading

import pytest

from mainlobe.errors import InputError
from mainlobe.site import server as server_module
from mainlobe.site.server import make_server, serve


@pytest.fixture
def site(tmp_path):
    folder = tmp_path / "site"
    (folder / "assets").mkdir(parents=True)
    (folder / "index.html").write_text("page")
    return folder


@contextlib.contextmanager
def running(site):
    with make_server(site) as server:
        server.daemon_threads = False  # so that closing waits for every request to end
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield server.server_port
        finally:
            server.shutdown()


@pytest.fixture
def port(site):
    with running(site) as port:
        yield port


def get(port, path, headers=None):
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, timeout=30)) as client:
        client.request("GET", path, headers=headers or {})
        response = client.getresponse()
        return response.status, response.headers, response.read()


def test_it_listens_on_loopback_only(site):
    with make_server(site) as server:
        assert server.socket.getsockname() == ("127.0.0.1", server.server_port)


@pytest.mark.parametrize(
    ("name", "mime_type"),
    [
        ("a.html", "text/html"),
        ("a.css", "text/css"),
        ("a.js", "text/javascript"),
        ("a.mjs", "text/javascript"),
        ("a.wasm", "application/wasm"),
        ("a.wasm.gz", "application/gzip"),
    ],
)
def test_files_arrive_unchanged_with_their_type(site, port, name, mime_type):
    content = gzip.compress(b"content")
    (site / name).write_bytes(content)
    status, headers, body = get(port, f"/{name}?v=1")
    assert (status, headers.get_content_type(), body) == (200, mime_type, content)
    assert headers["Access-Control-Allow-Origin"] == "*"
    assert "Content-Encoding" not in headers


def test_a_rebuild_shows_at_once(site, port):
    _, headers, _ = get(port, "/")
    assert headers["Cache-Control"] == "no-cache"
    cached = {"If-None-Match": headers["ETag"], "If-Modified-Since": headers["Last-Modified"]}
    assert get(port, "/", cached)[0] == 304
    (site / "index.html").write_text("new page")
    assert get(port, "/", cached)[2] == b"new page"


@pytest.mark.parametrize("path", ["/no.js", "/assets/", "/../outside", "/%2e%2e/outside", "/%00"])
def test_only_the_folders_files_are_served(site, port, path, capsys):
    (site.parent / "outside").write_text("private")
    assert get(port, path)[0] == 404
    assert not capsys.readouterr().err


def test_a_dropped_connection_prints_nothing(site, capsys):
    (site / "big.gz").write_bytes(bytes(30_000_000))
    with running(site) as port:
        with socket.create_connection(("127.0.0.1", port)) as client:
            client.sendall(b"GET /big.gz HTTP/1.0\r\n\r\n")
            client.recv(1)
            client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        assert get(port, "/")[0] == 200
    assert not capsys.readouterr().err


def test_a_busy_port_is_refused(site, port):
    with pytest.raises(InputError, match=f"Cannot listen on port {port}"):
        serve(site, port, open_browser=False)


@pytest.mark.parametrize("bad_port", [-1, 65536])
def test_an_invalid_port_is_refused(site, bad_port):
    with pytest.raises(InputError, match=f"no port {bad_port}"):
        serve(site, bad_port, open_browser=False)


def test_a_free_port_stands_in_for_a_busy_default_and_is_opened(site, monkeypatch, capsys):
    opened = queue.Queue()

    def print_what_was_opened(_server):
        print(opened.get(timeout=30))

    monkeypatch.setattr("webbrowser.open", opened.put)
    monkeypatch.setattr("socketserver.BaseServer.serve_forever", print_what_was_opened)
    with make_server(site) as busy:
        monkeypatch.setattr(server_module, "USUAL_PORT", busy.server_port)
        serve(site, None, open_browser=True)
    announced, visited = re.findall(r"http://127\.0\.0\.1:(\d+)/", capsys.readouterr().out)
    assert announced == visited != str(busy.server_port)


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process")
def test_it_prints_its_address_and_ends_cleanly_on_ctrl_c(site):
    code = (
        "import signal, sys; from mainlobe.site.server import serve\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"  # off in background jobs
        "serve(sys.argv[1], 0, False)"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", code, site], **pipes) as process:
        try:
            port = int(re.search(r"127\.0\.0\.1:(\d+)/", process.stdout.readline())[1])
            assert get(port, "/")[2] == b"page"
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=30) == ("", "")
        finally:
            process.kill()
    assert process.returncode == 0
