"""Downloads, from a server on the loopback interface that each test starts for itself."""

import gzip
import os
import socket
import ssl
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import trustme

from tests.formats.r import r_writer as r
from tests.manual import invoke
from workbench.errors import WorkbenchError
from workbench.formats.reading import read_source
from workbench.manage import download as module
from workbench.manage.download import download

RELEASE = gzip.compress(r.rdata(compadre=r.database({"MatrixID": ["1"]}, [r.record()])))
WHOLE = 200, RELEASE, len(RELEASE)


def release_stating(version):
    return gzip.compress(gzip.decompress(RELEASE).replace(b"6.1.0", version.encode()))


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        site = self.server
        site.asked.append(self.path)
        answer = site.answers.pop(0) if len(site.answers) > 1 else site.answers[0]
        if answer is None:
            site.closing.wait(5)
            return
        status, body, length = answer
        self.send_response(status)
        if length is not None:
            self.send_header("Content-Length", length)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def site(tmp_path, monkeypatch):
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.asked, server.answers, server.closing = [], [WHOLE], threading.Event()
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    monkeypatch.setenv("WORKBENCH_BASE_URL", f"http://127.0.0.1:{server.server_port}/")
    monkeypatch.setenv("WORKBENCH_CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(module, "RETRY_WAITS", (0, 0))
    yield server
    server.closing.set()
    server.shutdown()
    server.server_close()


def test_the_latest_release_is_named_by_its_version_and_cached(site):
    seen = []
    first = download("compadre", progress=lambda *counts: seen.append(counts))
    assert (first.path.name, first.cached) == ("COMPADRE_v.6.1.0.RData", False)
    assert first.path.read_bytes() == RELEASE
    assert seen[-1] == (len(RELEASE), len(RELEASE))
    assert "CC BY-SA" in first.licence
    assert "version 6.1.0" in first.citation
    assert download("compadre").cached
    assert download("compadre", "6.1.0").cached
    assert site.asked == ["/Data/CompadreDownload"]


def test_the_site_is_asked_again_on_request_or_after_a_day(site, tmp_path):
    download("compadre")
    assert not download("compadre", refresh=True).cached
    os.utime(tmp_path / "COMPADRE.latest", (0, 0))
    assert not download("compadre").cached
    assert len(site.asked) == 3


def test_a_passing_fault_is_retried(site):
    site.answers = [(503, b"", 0), (200, RELEASE[:50], len(RELEASE)), WHOLE]
    assert download("compadre", "6.1.0").path.read_bytes() == RELEASE
    assert site.asked == ["/Data/Download/COMPADRE_v.6.1.0.RData"] * 3


@pytest.mark.parametrize(
    ("answer", "cause", "attempts"),
    [
        ((404, b"", 0), "404", 1),
        ((500, b"", 0), "500", 3),
        ((200, b"<!DOCTYPE html><p>Sorry", None), "web page", 1),
        ((200, RELEASE[:50], len(RELEASE)), "cut at 50", 3),
        ((200, RELEASE[:50], None), "cut short", 3),
        ((200, RELEASE, 10**12), "larger than the limit", 1),
        ((200, r.rds(r.matrix([[1]])), None), "not a release of COMPADRE", 1),
        (None, "timed out", 3),
    ],
    ids=range(8),
)
def test_a_bad_download_never_enters_the_cache(
    site, tmp_path, monkeypatch, answer, cause, attempts
):
    if answer is None:
        monkeypatch.setattr(module, "TIMEOUT_SECONDS", 0.3)
    site.answers = [answer]
    with pytest.raises(WorkbenchError, match=f"{cause}.*workbench import FILE"):
        download("compadre")
    assert (len(site.asked), list(tmp_path.iterdir())) == (attempts, [])


def test_a_failed_refresh_keeps_and_offers_the_earlier_file(site):
    path = download("compadre").path
    site.answers = [(200, b"<html>", None)]
    with pytest.raises(WorkbenchError, match="earlier download"):
        download("compadre", refresh=True)
    assert path.read_bytes() == RELEASE


def test_a_download_comes_with_its_content():
    found = download("compadre")
    assert found.source == read_source(found.path)
    assert download("compadre").source == found.source


def test_fetch_always_prints_the_licence_and_the_citation_briefly(tmp_path):
    for origin in ("Saved as", "Used the copy at"):
        said = invoke("fetch", "compadre", "--db", str(tmp_path / "store.sqlite")).stderr
        assert origin in said and "CC BY-SA 4.0" in said and "version 6.1.0" in said
        assert len(said.split()) <= 80


def test_another_version_than_the_requested_one_is_refused(site, tmp_path):
    with pytest.raises(WorkbenchError, match=r"sent COMPADRE 6\.1\.0 instead of version 6\.2\.0"):
        download("compadre", "6.2.0")
    assert (len(site.asked), list(tmp_path.iterdir())) == (1, [])


def test_a_cached_file_of_another_version_is_refused_until_it_is_refreshed(site, tmp_path):
    (tmp_path / "COMPADRE_v.6.1.0.RData").write_bytes(release_stating("5.0.0"))
    with pytest.raises(WorkbenchError, match=r"holds COMPADRE 5\.0\.0, not .*6\.1\.0.*--refresh"):
        download("compadre", "6.1.0")
    download("compadre", "6.1.0", refresh=True)
    assert download("compadre", "6.1.0").source.release == "COMPADRE 6.1.0"
    assert len(site.asked) == 1


def test_the_release_that_misstates_its_version_is_accepted(site):
    site.answers = [(200, release_stating("5.0.0"), None)]
    for cached in (False, True):
        found = download("compadre", "5.0.1")
        assert (found.path.name, found.cached) == ("COMPADRE_v.5.0.1.RData", cached)
        assert "version 5.0.1" in found.citation


@pytest.mark.parametrize(
    ("trusted", "host"),
    [(True, "127.0.0.1"), (False, "127.0.0.1"), (True, "other.invalid")],
    ids=["trusted", "unknown issuer", "wrong name"],
)
def test_certificates(site, tmp_path_factory, monkeypatch, trusted, host):
    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert(host).configure_cert(context)
    accept, attempts = site.get_request, []

    def accept_securely():
        connection, address = accept()
        attempts.append(address)
        return context.wrap_socket(connection, server_side=True), address

    site.get_request = accept_securely
    monkeypatch.setenv("WORKBENCH_BASE_URL", f"https://127.0.0.1:{site.server_port}")
    if trusted:
        own = tmp_path_factory.mktemp("trust") / "authority.pem"
        authority.cert_pem.write_to_path(own)
        monkeypatch.setenv("SSL_CERT_FILE", str(own))
    if trusted and host == "127.0.0.1":
        assert download("compadre").path.read_bytes() == RELEASE
    else:
        with pytest.raises(WorkbenchError, match=r"certificate can't be.*SSL_CERT_FILE") as raised:
            download("compadre")
        assert "later" not in str(raised.value)
    assert len(attempts) == 1


def test_no_network(monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("WORKBENCH_BASE_URL", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        monkeypatch.setattr(module, "TIMEOUT_SECONDS", 0.5)
        with pytest.raises(WorkbenchError, match=r"can't be reached.*in a browser"):
            download("comadre")


@pytest.mark.parametrize(("database", "version"), [("padrino", None), ("compadre", "latest/x")])
def test_bad_arguments_ask_nothing(site, database, version):
    with pytest.raises(WorkbenchError):
        download(database, version)
    assert site.asked == []
