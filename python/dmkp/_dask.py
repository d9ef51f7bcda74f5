"""One job across a Dask cluster: this process is its source, and each Dask worker lends threads."""

from __future__ import annotations

import contextlib
import os
import socket
import tempfile
import uuid
from collections.abc import Callable, Iterator
from typing import Any
from urllib.parse import urlsplit

from . import _native

#: How long a worker looks for its source, and so outlives a client that has died.
PATIENCE_SECONDS = 30
OWN_OPTIONS = ["server", "spawn", "processors", "tls_cert", "tls_key", "tls_ca", "insecure"]

#: In a Dask worker, by job and Dask address.
_workers: dict[tuple[str, str], _native.Worker] = {}


@contextlib.contextmanager
def workers_on(client: Any, options: dict[str, Any]) -> Iterator[Callable[[int], None]]:
    """Adds the source's options, and yields what starts the workers once its port is known."""
    for name in OWN_OPTIONS:
        if options.get(name):
            raise TypeError(f"cluster= cannot be used with {name}=")
    if not hasattr(client, "nthreads") or client.asynchronous:
        raise TypeError(f"cluster must be a blocking dask.distributed.Client, not {client!r:.60}")
    addresses, job = list(client.nthreads()), uuid.uuid4().hex
    if not addresses:
        raise _native.ClusterError("the Dask cluster has no workers")
    host = (options.get("listen") or "").rpartition(":")[0].strip("[]")
    if host in ("", "0.0.0.0", "::"):
        host = _own_host(client)
    authority, source, processor = _native.certify(host)
    host = f"[{host}]" if ":" in host else host

    def start(port: int) -> None:
        pems = (*processor, authority)
        started = client.run(
            _start, job, f"{host}:{port}", pems, workers=addresses, on_error="return"
        )
        for address, error in started.items():
            if isinstance(error, Exception) and not isinstance(error, OSError):
                raise _native.ClusterError(f"cannot start a worker on {address}: {error!r}")

    with _files(*source, authority) as (cert, key, ca):
        options.update(tls_cert=cert, tls_key=key, tls_ca=ca, processors=len(addresses))
        options["listen"] = options.get("listen") or f"{host}:0"
        options["join_timeout"] = options.get("join_timeout") or PATIENCE_SECONDS
        try:
            yield start
        finally:
            # A worker that cannot be told gives up by itself.
            with contextlib.suppress(Exception):
                client.run(_stop, job, on_error="ignore")


def _own_host(client: Any) -> str:
    """This machine's address on the way to the scheduler."""
    scheduler = urlsplit(client.scheduler.address)
    if scheduler.scheme == "inproc":
        return "127.0.0.1"
    ways = socket.getaddrinfo(scheduler.hostname, scheduler.port or 8786, type=socket.SOCK_DGRAM)
    # IPv4 if there is any, which is what Dask listens on by default.
    family, kind, _, _, address = min(ways, key=lambda way: way[0] != socket.AF_INET)
    with socket.socket(family, kind) as probe:
        # This only looks up the route: nothing is sent.
        probe.connect(address)
        return str(probe.getsockname()[0])


@contextlib.contextmanager
def _files(cert: str, key: str, ca: str) -> Iterator[tuple[str, str, str]]:
    """In a folder that only this user can read."""
    with tempfile.TemporaryDirectory(prefix="dmkp-") as folder:

        def write(name: str, pem: str) -> str:
            with open(os.path.join(folder, name), "w", encoding="ascii") as file:
                file.write(pem)
            return file.name

        yield write("cert.pem", cert), write("key.pem", key), write("ca.pem", ca)


def _start(job: str, source: str, pems: tuple[str, str, str], dask_worker: Any) -> None:
    for key in [key for key, worker in _workers.items() if worker.has_ended()]:
        del _workers[key]
    name = "dask-" + dask_worker.address.partition("://")[2].replace(":", "-").replace("/", "-")
    with _files(*pems) as tls:
        worker = _native.Worker(source, name, dask_worker.state.nthreads, tls, PATIENCE_SECONDS)
    _workers[job, dask_worker.address] = worker


def _stop(job: str, dask_worker: Any) -> None:
    worker = _workers.pop((job, dask_worker.address), None)
    if worker is not None:
        worker.stop()
