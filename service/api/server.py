"""The app on waitress.

Waitress stores a whole body before the app sees it. So a body that would be refused is refused here, from its
headers, and in the same JSON form.
"""

import socket
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import waitress.channel
import waitress.parser
import waitress.server
import waitress.utilities

from scheduler.errors import InputError
from service.api.access import Access
from service.api.app import create_app
from service.api.context import ERRANDS_WAITING
from service.api.errors import ApiError, too_large
from service.api.routing import PREFIX
from service.api.uploads import lack_of_room
from service.jobs.folders import DISK_FULL, is_disk_full
from service.jobs.store import Store

_THREADS = ERRANDS_WAITING + 20
_SMALL_BODY = 2**14


@contextmanager
def listening(store: Store, access: Access, host: str, port: int) -> Iterator[Any]:
    """A bound server. Its `run` answers requests until Ctrl-C, and `effective_port` is the port that it got."""
    try:
        family, *_, address = socket.getaddrinfo("127.0.0.1" if host == "localhost" else host, port)[0]
        listener = socket.create_server(address[:2], family=family)
    except OSError as error:
        reason = (error.strerror or "").partition(" (")[0]
        raise InputError(f"Cannot listen on {host}, port {port}: {reason}. Give another --host or --port.") from None
    # The system's temporary folder is often small, or held in memory.
    tempfile.tempdir = str(store.folders.incoming)
    server = waitress.server.create_server(
        create_app(store, access),
        sockets=[listener],
        threads=_THREADS,
        connection_limit=200,
        recv_bytes=2**18,
        max_request_body_size=store.config.max_upload_mb * 2**20 + 1,
        ident="ifcplan",
    )
    server.channel_class = _channel_class(store, access)
    try:
        yield server
    finally:
        server.close()


class _Refusal:
    """An error as waitress sends it."""

    def __init__(self, error: ApiError) -> None:
        self._response = error.response()

    def to_response(self, ident: str) -> tuple[str, list[tuple[str, str]], bytes]:
        headers = [(name, value) for name, value in self._response.headers if name != "Content-Length"]
        return self._response.status, headers, self._response.get_data()


def _channel_class(store: Store, access: Access) -> type:
    class Parser(waitress.parser.HTTPRequestParser):  # type: ignore[misc]
        error: Any

        def received(self, data: bytes) -> int:
            had_headers = self.headers_finished
            try:
                consumed = int(super().received(data))
                refusal = self._own_error() or (None if had_headers else self._refusal_of_body())
            except OSError as error:
                if not is_disk_full(error):
                    raise
                refusal = ApiError(507, DISK_FULL)
            if refusal is None:
                return consumed
            with suppress(OSError):
                self.close()
            self.error, self.completed, self.expect_continue, self.body_rcv = _Refusal(refusal), True, False, None
            return len(data)

        def _own_error(self) -> ApiError | None:
            if isinstance(self.error, waitress.utilities.RequestEntityTooLarge):
                return too_large(store.config.max_upload_mb)
            return ApiError(self.error.code, f"{self.error.reason}: {self.error.body}.") if self.error else None

        def _refusal_of_body(self) -> ApiError | None:
            if self.body_rcv is None or (self.content_length <= _SMALL_BODY and not self.chunked):
                return None
            if refusal := access.refusal(self.path, self.headers):
                return refusal
            if not self.path.startswith(f"{PREFIX}/"):
                return ApiError(413, "This address takes no upload.")
            return lack_of_room(store.folders.incoming, self.content_length)

    return type("Channel", (waitress.channel.HTTPChannel,), {"parser_class": Parser})
