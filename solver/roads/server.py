"""The user's own OSRM server, over HTTP."""

import hashlib
import json
import re
import time
from base64 import b64encode
from collections.abc import Sequence
from contextlib import suppress
from http.client import HTTPException
from pathlib import Path
from typing import Any
from urllib import request
from urllib.error import HTTPError, URLError
from urllib.parse import SplitResult, unquote, urlsplit

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats.files import write_atomically
from e2e_solve.solver.model.validation import shown
from e2e_solve.solver.roads.cache import roads_cache
from e2e_solve.solver.roads.router import Answer, Position, Router, TooBigError, log

MAX_POSITIONS = 100  # osrm-routed's own limit, unless it was started with another
TIMEOUT_SECONDS = 30.0
PAUSES = (0.5, 2.0)  # before each further try
KEEP_SECONDS = 12 * 3600  # a server's map and traffic change, so answers last one working day
_MAX_ANSWER_BYTES = 64 * 2**20
_LOOPBACK = re.compile(r"localhost|127(\.\d+){3}|::1")


class Server(Router):
    def __init__(self, urls: str, profile: str) -> None:
        self.url, self.profile = _url_for(urls, profile), profile
        host = self.url.netloc.rpartition("@")[2]  # messages show no password
        super().__init__(f"{self.url.scheme}://{host}{self.url.path.rstrip('/')}", MAX_POSITIONS)
        proxies: dict[str, str] | None = (
            {} if _LOOPBACK.fullmatch(self.url.hostname or "") else None
        )
        self.opener = request.build_opener(request.ProxyHandler(proxies), _NoRedirects)
        self.has_asked = False
        self.last_kept: Path | None = None
        self.cache = roads_cache("answers")
        for path in self.cache.iterdir():
            with suppress(OSError):  # another run may be at it too
                if time.time() - path.stat().st_mtime > KEEP_SECONDS:
                    path.unlink()

    def ask(self, service: str, positions: Sequence[Position], **parameters: Any) -> Answer:
        places = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in positions)
        query = [_parameter(*pair) for pair in (parameters | {"generate_hints": False}).items()]
        url = f"{self.source}/{service}/v1/{self.profile}/{places}?"
        url += "&".join(filter(None, [*query, self.url.query]))
        kept = self.last_kept = self.cache / f"{hashlib.sha256(url.encode()).hexdigest()}.json"
        with suppress(OSError, ValueError):
            return _answer(kept.read_bytes())
        if not self.has_asked:
            log.info("Asking %s for the roads by %s", self.source, self.profile)
            self.has_asked = True
        answer = self._fetch(url)
        if answer["code"] != "Ok":
            kind = TooBigError if answer["code"] == "TooBig" else InputError
            reason = shown(answer.get("message", answer["code"]))
            raise kind(f"{self.source}: OSRM answered with an error: {reason}")
        with suppress(InputError):  # a full disk costs a request next time
            write_atomically(kept, json.dumps(answer))
        return answer

    def forget_last_answer(self) -> None:
        if self.last_kept:
            self.last_kept.unlink(missing_ok=True)

    def _fetch(self, url: str) -> Answer:
        for pause in (0, *PAUSES):
            time.sleep(pause)
            try:
                with self.opener.open(self._request(url), timeout=TIMEOUT_SECONDS) as response:
                    return _answer(_body(response))
            except HTTPError as error:
                cause = f"HTTP status {error.code}"
                with error:
                    if error.code < 500 and error.code != 429:
                        return self._refusal(error)
            except URLError as error:
                cause = str(getattr(error.reason, "strerror", None) or error.reason)
            except (OSError, HTTPException) as error:
                cause = "timed out" if isinstance(error, TimeoutError) else "the answer broke off"
            except ValueError:
                cause = "its answer is not OSRM's"
        raise InputError(
            f"{self.source}: failed {1 + len(PAUSES)} times: {cause}. Check the server and run "
            "again; what it has answered so far is kept"
        )

    def _request(self, url: str) -> request.Request:
        headers = {"User-Agent": "e2e-solve"}
        if self.url.username:
            login = unquote(f"{self.url.username}:{self.url.password or ''}")
            headers["Authorization"] = f"Basic {b64encode(login.encode()).decode()}"
        return request.Request(url, headers=headers)

    def _refusal(self, error: HTTPError) -> Answer:
        """OSRM gives its reasons as JSON; whatever stands in front of it may not."""
        with suppress(OSError, HTTPException, ValueError):
            return _answer(_body(error))
        if error.code in (413, 414):
            return {"code": "TooBig"}
        moved = f", pointing to {shown(error.headers['Location'])}" if error.code < 400 else ""
        raise InputError(
            f"{self.source}: answered with HTTP status {error.code}{moved}; --osrm takes the "
            "address of an OSRM server, up to but without /table/v1"
        )


class _NoRedirects(request.HTTPRedirectHandler):
    """The sites go to the server that the user named, and to no other."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


def _url_for(urls: str, profile: str) -> SplitResult:
    """`urls` is one address, or a list such as car=URL,bicycle=URL."""
    url = urls.strip()
    if re.match(r"\w+=", url):
        named = dict(re.findall(r"(\w+)=([^,\s]+)", url))
        if profile not in named:
            raise InputError(f"--osrm: names no server for the profile {profile}")
        url = named[profile]
    with suppress(ValueError):
        parts = urlsplit(url)
        is_plain = re.fullmatch(r"[!-~]+", url) and parts.hostname and parts.port != 0
        if is_plain and parts.scheme in ("http", "https"):
            return parts
    raise InputError("--osrm: must be an address such as http://localhost:5000")


def _parameter(name: str, value: Any) -> str:
    if isinstance(value, list):
        return f"{name}={(',' if name == 'annotations' else ';').join(map(str, value))}"
    return f"{name}={str(value).lower()}"


def _body(response: Any) -> bytes:
    """Limited in size and time: a socket's own time-out starts anew with every byte."""
    body, deadline = bytearray(), time.monotonic() + TIMEOUT_SECONDS
    while chunk := response.read1(2**16):
        body += chunk
        if len(body) > _MAX_ANSWER_BYTES:
            raise ValueError
        if time.monotonic() > deadline:
            raise TimeoutError
    if response.length:
        raise ConnectionError
    return bytes(body)


def _answer(body: bytes) -> Answer:
    with suppress(RecursionError):
        if isinstance(answer := json.loads(body), dict) and isinstance(answer.get("code"), str):
            return answer
    raise ValueError
