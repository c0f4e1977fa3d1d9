"""Posting JSON to a webhook. No message quotes its address, which is often its secret."""

import base64
import http.client
import json
import time
import urllib.error
import urllib.request
from collections.abc import Mapping
from http import HTTPStatus
from urllib.parse import SplitResult, unquote, urljoin, urlsplit

#: Seconds to wait before each further attempt.
RETRY_WAITS = (1.0, 4.0)

_TIMEOUT_SECONDS = 10
_MOST_REDIRECTS = 5
_MOVED = (301, 302, 307, 308)
_PASSING = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)


class UndeliveredError(Exception):
    def __init__(self, reason: str, *, may_pass: bool = False) -> None:
        super().__init__(f"the webhook {reason}")
        self.may_pass = may_pass


class _KeepRedirects(urllib.request.HTTPRedirectHandler):
    """urllib would follow a redirect with a GET that has no body, and call that a success."""

    def redirect_request(self, *_: object, **__: object) -> None:
        return None


def post_json(url: str, body: Mapping[str, object]) -> None:
    """Post, following redirects and trying again after a failure that may pass."""
    content = json.dumps(body).encode()
    for wait in RETRY_WAITS:
        try:
            return _deliver(url, content)
        except UndeliveredError as error:
            if not error.may_pass:
                raise
            time.sleep(wait)
    return _deliver(url, content)


def _deliver(url: str, content: bytes) -> None:
    try:
        first = address = urlsplit(url)
        for _ in range(_MOST_REDIRECTS + 1):
            login = first if _server(address) == _server(first) else address
            status, location = _post(address, login, content)
            # 303 says that the message was taken, and that there is a page about it.
            if status < HTTPStatus.MULTIPLE_CHOICES or status == HTTPStatus.SEE_OTHER:
                return
            if status not in _MOVED or not location:
                may_pass = status >= HTTPStatus.INTERNAL_SERVER_ERROR or status in _PASSING
                raise UndeliveredError(f"answered with status {status}", may_pass=may_pass)
            moved = urlsplit(urljoin(address.geturl(), location))
            if moved.scheme not in ("https", address.scheme):
                raise UndeliveredError("redirects to a less safe address, which was not followed")
            address = moved
    except (ValueError, http.client.InvalidURL):
        raise UndeliveredError("could not be called: its address is not a valid URL") from None
    except (OSError, http.client.HTTPException) as error:
        cause = getattr(error, "reason", error)
        reason = getattr(cause, "strerror", None) or type(cause).__name__
        raise UndeliveredError(f"could not be called: {reason}", may_pass=True) from None
    raise UndeliveredError("redirects without end")


def _server(address: SplitResult) -> tuple[str | None, int | None]:
    return address.hostname, address.port


def _post(address: SplitResult, login: SplitResult, content: bytes) -> tuple[int, str | None]:
    """One POST, with the user and password of `login`. Returns the status and any redirect."""
    headers = {"Content-Type": "application/json"}
    if login.username is not None:
        pair = f"{unquote(login.username)}:{unquote(login.password or '')}"
        headers["Authorization"] = f"Basic {base64.b64encode(pair.encode()).decode()}"
    url = address._replace(netloc=address.netloc.rpartition("@")[2]).geturl()
    try:
        answer = urllib.request.build_opener(_KeepRedirects).open(
            urllib.request.Request(url, content, headers), timeout=_TIMEOUT_SECONDS
        )
    except urllib.error.HTTPError as refusal:
        answer = refusal
    with answer:
        return answer.status, answer.headers["Location"]
