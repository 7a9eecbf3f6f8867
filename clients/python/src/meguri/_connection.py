"""Takes the steps of operations by blocking, over a channel that outlasts a server's restart."""

import threading
import time
from collections.abc import Generator, Iterator
from contextlib import closing
from typing import Any, TypeVar

import grpc

from meguri._endpoint import Endpoint, method
from meguri._outage import Outage, Vigil
from meguri._steps import Call, Download, Step, Steps, Upload, Watch, Work

T = TypeVar("T")


class Connection:
    """Threads may share it. It connects when it is first used, and again after `close`."""

    def __init__(self, endpoint: Endpoint) -> None:
        self.endpoint = endpoint
        self._open: grpc.Channel | None = None
        self._lock = threading.Lock()

    def close(self) -> None:
        with self._lock:
            channel, self._open = self._open, None
        if channel is not None:
            channel.close()

    def run(self, steps: Steps[T]) -> T:
        try:
            step = next(steps)
            while True:
                try:
                    outcome = self._take(step)
                except BaseException as error:  # noqa: BLE001
                    step = steps.throw(error)
                else:
                    step = steps.send(outcome)
        except StopIteration as end:
            returned: T = end.value
            return returned

    def watch(self, watch: Watch) -> Generator[Any, None, None]:
        """The changes that a watch reports, each after `watch.see` has seen it."""
        vigil = Vigil(self.endpoint, watch.timeout)
        while True:
            try:
                for message in self._stream(watch, vigil.time_left()):
                    if vigil.is_news(message):
                        is_last = watch.see(message)
                        yield message
                        if is_last:
                            return
                time.sleep(vigil.bear(None))
            except grpc.RpcError as status:
                time.sleep(vigil.bear(status))

    def _take(self, step: Step) -> object:
        if isinstance(step, Work):
            return step.function()
        if isinstance(step, Watch):
            with closing(self.watch(step)) as changes:
                return sum(1 for _ in changes)
        outage = Outage(self.endpoint)
        while True:
            try:
                reply = self._attempt(step)
            except grpc.RpcError as status:
                time.sleep(outage.bear_status(status))
            else:
                outage.end()
                return reply

    def _attempt(self, step: Call | Upload | Download) -> object:
        metadata = self.endpoint.metadata
        match step:
            case Call(request, response):
                call = self._channel().unary_unary(*method(request, response))
                return call(request, metadata=metadata)
            case Upload(pieces, response):
                upload = self._channel().stream_unary(*method(pieces[0], response))
                return upload(iter(pieces), metadata=metadata)
            case Download(digest=digest):
                return [digest(it) if digest else it for it in self._stream(step, None)]

    def _stream(self, step: Download | Watch, timeout: float | None) -> Iterator[Any]:
        call = self._channel().unary_stream(*method(step.request, step.response))
        stream = call(step.request, timeout=timeout, metadata=self.endpoint.metadata)
        try:
            yield from stream
        finally:
            stream.cancel()

    def _channel(self) -> grpc.Channel:
        with self._lock:
            if self._open is None:
                self._open = self.endpoint.open(grpc)
            return self._open
