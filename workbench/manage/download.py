"""Fetching a release of COMPADRE or COMADRE from the databases' own site, through a cache."""

from __future__ import annotations

import http.client
import os
import re
import ssl
import tempfile
import time
import urllib.error
import urllib.request
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO

import truststore

from workbench.diagnostics import Message, message
from workbench.errors import WorkbenchError
from workbench.formats.compadre.release import DATABASES, licence_of
from workbench.formats.input_file import MAX_FILE_BYTES, MEGABYTE
from workbench.formats.reading import read_source
from workbench.formats.source import ReadOptions, Source
from workbench.formats.text import is_web_page
from workbench.manage import importing
from workbench.manage.import_plan import ImportBatch
from workbench.shipped import cache_folder
from workbench.wording import one_of

Progress = Callable[[int, int | None], None]

SITE = "https://www.compadre-db.org"
TIMEOUT_SECONDS = 30.0
# A server that sends bytes very slowly never reaches the time-out.
DEADLINE_SECONDS = 900.0
RETRY_WAITS = (1.0, 3.0)
LATEST_KEEPS_SECONDS = 24 * 3600

_VERSION = re.compile(r"[0-9]{1,4}(\.[0-9]{1,4}){1,4}")
# Published releases whose files state another version.
_STATED_AS = {"COMPADRE 5.0.1": "COMPADRE 5.0.0"}
_RETRY_STATUSES = {408, 425, 429, 500, 502, 503, 504}


@dataclass(frozen=True)
class Download:
    """A release on disk, with its content in `source`. It is `cached` if no download was needed."""

    path: Path
    cached: bool
    licence: str
    citation: Message
    source: Source = field(repr=False)


class _Failure(Exception):
    """A failed download attempt. It is `transient` if another attempt might succeed."""

    def __init__(
        self, cause: str, *, transient: bool = False, remedy: str = "Try again later"
    ) -> None:
        super().__init__(cause)
        self.remedy = remedy
        self.transient = transient


def download(
    database: str,
    version: str | None = None,
    *,
    refresh: bool = False,
    progress: Progress | None = None,
) -> Download:
    """Return the file of a release, by default the latest.

    A numbered release is fetched once; the site is asked for its latest at most once a day.
    `progress` is called with the bytes so far and the total, where the site gives one.
    """
    name = database.upper()
    if name not in DATABASES:
        raise WorkbenchError(f"There is no database {database!r}. Choose compadre or comadre.")
    if version is not None:
        version = version.strip().lstrip("vV.")
        if not _VERSION.fullmatch(version):
            raise WorkbenchError(f"{version!r} is not a version. Write it like 6.23.5.0.")
    cache = cache_folder()
    try:
        known = version or _recent_latest(cache, name)
        if known and not refresh and _file(cache, name, known).is_file():
            return _described(name, known, _read_cached(cache, name, known), cached=True)
        cache.mkdir(parents=True, exist_ok=True)
        fetched, source = _fetch_into(cache, name, version, progress)
        if version is None:
            (cache / f"{name}.latest").write_text(fetched, encoding="utf-8")
    except OSError as error:
        raise WorkbenchError(
            f"{cache}: the download can't be kept there ({error.strerror}). Make room, or set "
            "WORKBENCH_CACHE_DIR to another folder."
        ) from None
    return _described(name, fetched, source, cached=False)


def _file(cache: Path, name: str, version: str) -> Path:
    return cache / f"{name}_v.{version}.RData"


def _recent_latest(cache: Path, name: str) -> str | None:
    record = cache / f"{name}.latest"
    with suppress(OSError, UnicodeError):
        version, age = record.read_text(encoding="utf-8"), time.time() - record.stat().st_mtime
        if age < LATEST_KEEPS_SECONDS and _VERSION.fullmatch(version):
            return version
    return None


def _is_release(source: Source, name: str, version: str) -> bool:
    wanted = f"{name} {version}"
    return source.release in (wanted, _STATED_AS.get(wanted, wanted))


def _read_cached(cache: Path, name: str, version: str) -> Source:
    """Read a cached file and check that it holds the requested version."""
    source = read_source(_file(cache, name, version))
    if not _is_release(source, name, version):
        raise WorkbenchError(
            f"{source.path}: this cached file holds {source.release or 'other data'}, not {name} "
            f"{version}. Download it again with --refresh, and check any results that cite it."
        )
    return source


def _described(name: str, version: str, source: Source, *, cached: bool) -> Download:
    citation = message("data_citation", database=DATABASES[name], version=version, site=SITE)
    return Download(source.path, cached, licence_of(name), citation, source)


def _fetch_into(
    cache: Path, name: str, version: str | None, progress: Progress | None
) -> tuple[str, Source]:
    base = (os.environ.get("WORKBENCH_BASE_URL") or SITE).rstrip("/")
    if not base.lower().startswith(("http://", "https://")):
        raise WorkbenchError(f"WORKBENCH_BASE_URL is {base!r}. It must start with http or https.")
    page = f"Download/{name}_v.{version}.RData" if version else f"{name.capitalize()}Download"
    url = f"{base}/Data/{page}"
    waits = list(RETRY_WAITS)
    with tempfile.TemporaryDirectory(dir=cache, prefix=".download-") as folder:
        scratch = Path(folder, f"{name}.RData")
        while True:
            try:
                with scratch.open("wb") as stream:
                    _receive(url, stream, progress)
                inside, source = _checked_release(scratch, name)
                if version and not _is_release(source, name, version):
                    raise _Failure(
                        f"the site sent {source.release} instead of version {version}",
                        remedy="Check the version",
                    )
                kept = scratch.replace(_file(cache, name, version or inside))
                # Notes name the file, so a file that has any is read again under its final name.
                source = read_source(kept) if source.notes else replace(source, path=kept)
                return version or inside, source
            except _Failure as failure:
                if not failure.transient or not waits:
                    raise WorkbenchError(_advice(url, failure, cache, name)) from None
                time.sleep(waits.pop(0))


def _advice(url: str, failure: _Failure, cache: Path, name: str) -> str:
    kept = sorted(cache.glob(f"{name}_v.*.RData"), key=lambda path: path.stat().st_mtime)
    earlier = f" An earlier download is at {kept[-1]}." if kept else ""
    return (
        f"{url}: {failure}. {failure.remedy}, or download the file in a browser from {SITE} and "
        f"run `workbench import FILE`.{earlier}"
    )


def _system_trust() -> ssl.SSLContext:
    """Use the certificates that the system trusts, since Python may come with none."""
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    if own := os.environ.get("SSL_CERT_FILE"):
        with suppress(OSError):  # as in OpenSSL, since the system's certificates may be enough
            context.load_verify_locations(own)
    return context


def _receive(url: str, stream: IO[bytes], progress: Progress | None) -> None:
    request = urllib.request.Request(url, headers={"User-Agent": "demography-workbench"})
    deadline = time.monotonic() + DEADLINE_SECONDS
    try:
        response = urllib.request.urlopen(request, timeout=TIMEOUT_SECONDS, context=_system_trust())
    except urllib.error.HTTPError as error:
        error.close()
        hint = "; check the version" if error.code == 404 else ""
        cause = f"the site answered {error.code} {error.reason}{hint}"
        raise _Failure(cause, transient=error.code in _RETRY_STATUSES) from None
    except (OSError, http.client.HTTPException, ValueError) as error:
        reason = error.reason if isinstance(error, urllib.error.URLError) else error
        if isinstance(reason, ssl.SSLCertVerificationError):
            detail = str(getattr(reason, "verify_message", reason)).rstrip(".")
            raise _Failure(
                f"the site's certificate can't be verified ({detail})",
                remedy="Check this computer's date. If your network inspects traffic, add its "
                "certificate to the system's or name its file in SSL_CERT_FILE",
            ) from None
        raise _Failure(f"the site can't be reached ({reason})", transient=True) from None
    with response:
        length = response.headers.get("Content-Length", "")
        total = int(length) if length.isdecimal() else None
        while chunk := _next_chunk(response):
            stream.write(chunk)
            if max(stream.tell(), total or 0) > MAX_FILE_BYTES:
                raise _Failure(f"it is larger than the limit of {MAX_FILE_BYTES // MEGABYTE} MB")
            if time.monotonic() > deadline:
                raise _Failure(f"it took over {DEADLINE_SECONDS / 60:.0f} minutes")
            if progress:
                progress(stream.tell(), total)
    if total is not None and stream.tell() < total:
        raise _Failure(
            f"the download was cut at {stream.tell():,} of {total:,} bytes", transient=True
        )


def _next_chunk(response: http.client.HTTPResponse) -> bytes:
    try:
        return response.read1(64 * 1024)
    except (OSError, http.client.HTTPException) as error:
        raise _Failure(f"the download was cut ({error})", transient=True) from None


def _checked_release(path: Path, name: str) -> tuple[str, Source]:
    """Return a download's version and content. All of it is read, so no bad file is cached."""
    with path.open("rb") as stream:
        if is_web_page(stream.read(1000)):
            raise _Failure("the site sent a web page instead of the database")
    try:
        source = read_source(path)
    except WorkbenchError as error:
        cause = str(error).removeprefix(str(path)).lstrip(":, ").split(". ")[0]
        raise _Failure(f"the download can't be read: {cause}", transient=True) from None
    release = source.release or ""
    database, _, version = release.partition(" ")
    if database != name or not _VERSION.fullmatch(version):
        raise _Failure(f"the site sent {release or 'a file'}, which is not a release of {name}")
    return version, source


def fetch(
    name: str,
    version: str | None,
    refresh: bool,
    progress: Progress | None,
    collection: str | None,
    options: ReadOptions,
) -> list[ImportBatch]:
    database = one_of("database", name, ("compadre", "comadre"))
    found = download(database, version, refresh=refresh, progress=progress)
    source = found.source if options == ReadOptions() else read_source(found.path, options)
    (batch,) = importing.batches_from_sources([source], collection, options)
    origin = message("download_cached" if found.cached else "download_saved", path=found.path)
    licence = message("data_licence", licence=found.licence)
    batch.notes = [origin, *batch.notes, licence, found.citation]
    return [batch]
