"""Takes the steps of operations by awaiting."""

import asyncio
from collections.abc import AsyncGenerator
from contextlib import aclosing
from typing import Any, TypeVar

import grpc

from meguri._connection import Connection
from meguri._endpoint import Endpoint, method
from meguri._outage import Outage, Vigil
from meguri._steps import Call, Download, Step, Steps, Upload, Watch, Work

T = TypeVar("T")


class AsyncConnection:
    """Tasks may share it. It connects when it is first used, and again in another event loop."""

    def __init__(self, endpoint: Endpoint) -> None:
        self.endpoint = endpoint
        self.blocking = Connection(endpoint)
        """For what a result fetches when it is asked for a file."""
        self._open: tuple[asyncio.AbstractEventLoop, grpc.aio.Channel] | None = None

    async def close(self) -> None:
        self.blocking.close()
        was_open, self._open = self._open, None
        if was_open is not None and was_open[0] is asyncio.get_running_loop():
            await was_open[1].close(None)

    async def run(self, steps: Steps[T]) -> T:
        try:
            step = next(steps)
            while True:
                try:
                    outcome = await self._take(step)
                except GeneratorExit:
                    raise
                except BaseException as error:  # noqa: BLE001
                    step = steps.throw(error)
                else:
                    step = steps.send(outcome)
        except StopIteration as end:
            returned: T = end.value
            return returned

    async def watch(self, watch: Watch) -> AsyncGenerator[Any, None]:
        """As `Connection.watch`."""
        vigil = Vigil(self.endpoint, watch.timeout)
        while True:
            try:
                async with aclosing(self._stream(watch, vigil.time_left())) as messages:
                    async for message in messages:
                        if vigil.is_news(message):
                            is_last = watch.see(message)
                            yield message
                            if is_last:
                                return
                await asyncio.sleep(vigil.bear(None))
            except grpc.RpcError as status:
                await asyncio.sleep(vigil.bear(status))

    async def _take(self, step: Step) -> object:
        if isinstance(step, Work):
            return await asyncio.to_thread(step.function)
        if isinstance(step, Watch):
            return len([None async for _ in self.watch(step)])
        outage = Outage(self.endpoint)
        while True:
            try:
                reply = await self._attempt(step)
            except grpc.RpcError as status:
                await asyncio.sleep(outage.bear_status(status))
            else:
                outage.end()
                return reply

    async def _attempt(self, step: Call | Upload | Download) -> object:
        metadata = self.endpoint.metadata
        match step:
            case Call(request, response):
                call = self._channel().unary_unary(*method(request, response))
                return await call(request, metadata=metadata)
            case Upload(pieces, response):
                upload = self._channel().stream_unary(*method(pieces[0], response))
                return await upload(iter(pieces), metadata=metadata)
            case Download(digest=digest):
                async with aclosing(self._stream(step, None)) as stream:
                    return [
                        await asyncio.to_thread(digest, it) if digest else it async for it in stream
                    ]

    async def _stream(
        self, step: Download | Watch, timeout: float | None
    ) -> AsyncGenerator[Any, None]:
        call = self._channel().unary_stream(*method(step.request, step.response))
        stream = call(step.request, timeout=timeout, metadata=self.endpoint.metadata)
        try:
            async for message in stream:
                yield message
        finally:
            stream.cancel()

    def _channel(self) -> grpc.aio.Channel:
        loop = asyncio.get_running_loop()
        if self._open is None or self._open[0] is not loop:
            self._open = (loop, self.endpoint.open(grpc.aio))
        return self._open[1]
