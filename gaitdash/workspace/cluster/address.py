"""Where the scheduler is, and the certificates that the cluster uses. Dask is imported only if it is wanted."""

import ipaddress
import os
import ssl
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any, Self
from urllib.parse import urlsplit

from gaitdash.model.errors import InputError

DEFAULT_PORT = 8786
_TLS_SETTINGS = ("GAITDASH_CLUSTER_CA", "GAITDASH_CLUSTER_CERT", "GAITDASH_CLUSTER_KEY")


@dataclass(frozen=True)
class Scheduler:
    host: str
    port: int
    tls_files: tuple[str, ...]

    @classmethod
    def configured(cls, given: str | None = None) -> Self | None:
        text = (given or os.environ.get("GAITDASH_SCHEDULER", "")).strip()
        return cls.at(text) if text else None

    @classmethod
    def at(cls, text: str) -> Self:
        if not find_spec("distributed"):
            raise InputError('A cluster needs Dask. In the clone, with its own pip: pip install ".[cluster]"')
        try:
            parts = urlsplit(text if "://" in text else f"//{text}")
            if not parts.hostname or parts.scheme not in ("", "tcp", "tls"):
                raise ValueError
            found = cls(parts.hostname, DEFAULT_PORT if parts.port is None else parts.port, _tls_files())
        except InputError:
            raise
        except ValueError:
            raise InputError(f"{text}: is no scheduler's address. Write it like 127.0.0.1:8786.") from None
        if parts.scheme == "tls" and not found.tls_files:
            raise InputError(f"{text}: needs {', '.join(_TLS_SETTINGS)}.")
        if parts.scheme == "tcp" and found.tls_files:
            raise InputError(f"{text}: is not encrypted, though certificates are set. Begin it with tls://.")
        check_concrete(found.host)
        return found

    @property
    def protocol(self) -> str:
        return "tls" if self.tls_files else "tcp"

    @property
    def address(self) -> str:
        return f"{self.protocol}://{f'[{self.host}]' if ':' in self.host else self.host}:{self.port}"

    def security(self) -> Any:
        from distributed import Security

        if not self.tls_files:
            return Security(require_encryption=False)
        authority, certificate, key = self.tls_files
        roles = ("client", "scheduler", "worker")
        return Security(
            require_encryption=True,
            tls_ca_file=authority,
            **{f"tls_{role}_cert": certificate for role in roles},
            **{f"tls_{role}_key": key for role in roles},
        )


def check_concrete(host: str) -> None:
    """Given a wildcard, Dask listens everywhere and looks for its own address by way of an outside one."""
    try:
        wildcard = ipaddress.ip_address(host).is_unspecified
    except ValueError:
        wildcard = host in ("", "0", "*")
    if wildcard:
        raise InputError(f"{host}: stands for every network. Give one name or address on a private one.")


def _tls_files() -> tuple[str, ...]:
    files = tuple(os.environ.get(name, "").strip() for name in _TLS_SETTINGS)
    if not any(files):
        return ()
    for name, file in zip(_TLS_SETTINGS, files, strict=True):
        if not os.access(file, os.R_OK):
            cause = f"{file} cannot be read" if file else "is not set, and TLS needs all three files"
            raise InputError(f"{name}: {cause}.")
    try:
        ssl.create_default_context(cafile=files[0]).load_cert_chain(files[1], files[2], password="")
    except OSError as error:
        raise InputError(
            f"{', '.join(_TLS_SETTINGS)}: must be PEM files, with a key that fits and has no password ({error})."
        ) from None
    return files
