"""Downloads, against a server on loopback."""

import hashlib
import os
import socket
import ssl
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
import trustme

import nerka
from tests.support import case_of, invented_broods

CONTENT = invented_broods().encode()
SHA256 = hashlib.sha256(CONTENT).hexdigest()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        folder = self.path.split("/")[1]
        codes = {"gone": 404, "busy": 503, "private": 403}
        if folder in codes or (folder == "flaky" and len(self.server.asked) < 3):
            self.send_error(codes.get(folder, 503))
            return
        self.send_response(200)
        self.send_header("Content-Length", str(10**9 if folder == "huge" else len(CONTENT)))
        self.end_headers()
        bodies = {
            "cut": CONTENT[:500],
            "changed": CONTENT.replace(b"1", b"2"),
            "huge": CONTENT * 99,
        }
        self.wfile.write(bodies.get(folder, CONTENT))

    def log_message(self, *_):
        pass


@contextmanager
def serving(tls=None):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked = []
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        thread = threading.Thread(target=server.serve_forever, args=(0.02,))
        thread.start()
        try:
            yield server
        finally:
            server.shutdown()
            thread.join()


@pytest.fixture
def server():
    with serving() as server:
        yield server


@pytest.fixture
def cache(project, monkeypatch):
    """An empty cache, but for the compiled kernel."""
    (folder := project.folder / "cache").mkdir()
    kernels = os.path.join(os.environ["NERKA_CACHE"], "kernels")
    os.makedirs(kernels, exist_ok=True)
    (folder / "kernels").symlink_to(kernels)
    monkeypatch.setenv("NERKA_CACHE", str(folder))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    return folder / "downloads"


def point_at(project, port, folder, scheme="http"):
    source = f"{{url: '{scheme}://127.0.0.1:{port}/{folder}/my%20broods.csv', sha256: '{SHA256}'}}"
    for _ in range(2):
        project.edit("file: broods.csv", f"file: {source}")


def test_a_good_file_is_fetched_once_and_gives_the_same_numbers(original, project, server, cache):
    point_at(project, server.server_port, "good")
    assert "my broods.csv" in project.run("--dry-run").stdout
    assert server.asked == []
    done = project.run()
    assert "my broods.csv: 100%" in done.stderr
    assert project.cube().equals(original.cube())
    assert project.computed() == {}
    assert server.asked == ["/good/my%20broods.csv"]

    [file] = cache.iterdir()
    file.write_bytes(b"damaged")
    case_of(project.load())
    assert file.read_bytes() == CONTENT


def test_a_download_that_fails_for_a_while_is_tried_again(project, server, cache):
    point_at(project, server.server_port, "flaky")
    assert len(case_of(project.load()).fits["Alder"].years) == 31
    assert len(server.asked) == 3


def test_a_certificate_that_is_not_trusted_is_named(project, cache, monkeypatch):
    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    with serving(context) as server:
        point_at(project, server.server_port, "good", "https")
        assert "is not trusted" in (said := project.run(verb="check", expect=2).stderr)
        assert "REQUESTS_CA_BUNDLE" in said
        authority.cert_pem.write_to_path(bundle := project.folder / "ours.pem")
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(bundle))
        project.run(verb="check")


@pytest.mark.parametrize(
    ("folder", "message", "tries"),
    [
        ("changed", f"the study expects {SHA256}", 1),
        ("cut", "was cut off", 3),
        ("gone", "404 Not Found. Check the address", 1),
        ("private", "403 Forbidden. The server, or a proxy, does not let us", 1),
        ("busy", "503 Service Unavailable. The server is down or busy", 3),
        ("huge", "past the limit of 20 MB", 1),
    ],
)
def test_a_bad_download_is_explained_and_leaves_nothing(
    project, server, cache, folder, message, tries
):
    point_at(project, server.server_port, folder)
    assert message in project.run(expect=2).stderr
    assert len(server.asked) == tries
    assert list(cache.iterdir()) == []
    assert not project.out.exists()


def test_with_no_network_the_user_is_told_which_files_to_put_where(project, cache, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        point_at(project, closed.getsockname()[1], "good")
        for verb in ("run", "check"):
            said = project.run(verb=verb, expect=2).stderr
            assert "cannot reach" in said
            assert "set NERKA_DATA_MIRROR" in said
            assert "my broods.csv  from  http://127.0.0.1" in said
    assert list(cache.iterdir()) == []

    monkeypatch.setenv("NERKA_DATA_MIRROR", str(project.folder))
    with pytest.raises(nerka.InputError, match=r"my broods\.csv is missing"):
        case_of(project.load())
    (project.folder / "my broods.csv").write_bytes(CONTENT + b"\n")
    with pytest.raises(nerka.InputError, match="has another SHA-256"):
        case_of(project.load())
    (project.folder / "my broods.csv").write_bytes(CONTENT)
    assert len(case_of(project.load()).fits["Alder"].years) == 31


@pytest.mark.parametrize(
    "url", ["file:///etc/hosts", "http://127.0.0.1/", "http://127.0.0.1/..%2Fx"]
)
def test_an_address_must_be_on_the_web_and_name_a_file(project, url):
    with pytest.raises(nerka.InputError, match=r"file\.url: .* ends in a file name"):
        project.load(f"stocks.Alder.data.file={{url: '{url}', sha256: '{SHA256}'}}")
