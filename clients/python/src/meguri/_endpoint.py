"""Where a server is, and how a channel to it is opened."""

import os
import ssl
from pathlib import Path
from typing import Any

import grpc
from google.protobuf.message import Message

from meguri import _wire as wire

_CHANNEL_OPTIONS = [
    ("grpc.max_receive_message_length", 64 << 20),
    # Pings notice a server that has gone silent, however long a watch has had nothing to say.
    ("grpc.keepalive_time_ms", 10_000),
    ("grpc.keepalive_timeout_ms", 20_000),
    ("grpc.http2.ping_timeout_ms", 20_000),
    ("grpc.http2.max_pings_without_data", 0),
    # Left alone, the pause between attempts to connect grows to two minutes.
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000),
    ("grpc.use_local_subchannel_pool", 1),
    # The `meguri` command takes no notice of $http_proxy either.
    ("grpc.enable_http_proxy", 0),
]


class Endpoint:
    def __init__(
        self,
        address: str | None,
        token: str | None,
        tls_ca: str | os.PathLike[str] | None,
        patience: float | None,
    ) -> None:
        """What is not given comes from the environment."""
        self.address = address or os.environ.get("MEGURI_SERVER") or "127.0.0.1:50051"
        if tls_ca is not None and self.address.startswith("http://"):
            raise ValueError(f"tls_ca is given, but {self.address!r} asks for no TLS")
        if patience is not None and not patience >= 0:
            raise ValueError(f"patience must be zero or more seconds, not {patience}")
        token = _token_from_environment() if token is None else token
        tls_ca = tls_ca or os.environ.get("MEGURI_TLS_CA")
        self._target, is_tls = _parse(self.address, "https" if tls_ca else "http")
        self._credentials = _credentials(tls_ca) if is_tls else None
        self.metadata = () if token is None else (("authorization", _bearer(token)),)
        self.patience = patience
        self.was_reached = False
        """Whether a server has ever been there."""

    def open(self, module: Any) -> Any:
        """A channel of `grpc` or of `grpc.aio`."""
        if self._credentials is None:
            return module.insecure_channel(self._target, _CHANNEL_OPTIONS)
        return module.secure_channel(self._target, self._credentials, _CHANNEL_OPTIONS)


def method(request: Message, response: type[Message]) -> tuple[str, Any, Any]:
    """What a channel needs to make a call: its path, and how to encode and to decode."""
    return wire.PATHS[request.DESCRIPTOR.name], _encode, response.FromString


def _token_from_environment() -> str | None:
    if path := os.environ.get("MEGURI_TOKEN_FILE"):
        return Path(path).read_text(encoding="utf-8-sig")
    return os.environ.get("MEGURI_TOKEN") or None


def _parse(address: str, default_scheme: str) -> tuple[str, bool]:
    """The host and port of an address, and whether it asks for TLS."""
    scheme, _, target = address.rpartition("://")
    scheme, target = scheme or default_scheme, target.removesuffix("/")
    if scheme not in ("http", "https") or not target or "/" in target:
        raise ValueError(f"{address!r} is neither host:port nor an http:// or https:// URL")
    if not target.rpartition(":")[2].isdigit():
        target += ":443" if scheme == "https" else ":80"
    return target, scheme == "https"


def _credentials(tls_ca: str | os.PathLike[str] | None) -> grpc.ChannelCredentials:
    path = tls_ca or ssl.get_default_verify_paths().cafile
    if path is None:
        return grpc.ssl_channel_credentials()
    roots = Path(path).read_bytes()
    if b"-----BEGIN CERTIFICATE-----" not in roots:
        raise ValueError(f"{path} holds no certificate in PEM form")
    return grpc.ssl_channel_credentials(roots)


def _bearer(token: str) -> str:
    token = token.strip()
    if not token or not all("!" <= character <= "~" for character in token):
        raise ValueError("a token is one word of ASCII")
    return f"Bearer {token}"


def _encode(request: Message) -> bytes:
    return request.SerializeToString()
