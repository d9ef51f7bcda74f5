"""One job on workers of one thread each, with meters on every process. Needs Linux."""

import asyncio
import json
import os
import re
import subprocess
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from signal import Signals
from typing import Any

import product
from nodes import Result, require, wait_for
from product import Argument


@dataclass(frozen=True)
class Run:
    result: Result
    source_cpu: float
    workers_cpu: float
    # With `logged`: after each round, the seconds so far if each worker had a core, and the gap.
    projection: list[tuple[float, float]]

    @property
    def seconds(self) -> float:
        return float(self.result["stats"]["seconds"])


@dataclass(frozen=True)
class Blow:
    """A signal for the last worker, so many seconds after solving has begun."""

    signal: Signals
    after: float


async def carry(reader: asyncio.StreamReader, writer: asyncio.StreamWriter, delay: float) -> None:
    queue: asyncio.Queue[tuple[float, bytes]] = asyncio.Queue()

    async def deliver() -> None:
        while (parcel := await queue.get())[1]:
            await asyncio.sleep(parcel[0] - time.monotonic())
            writer.write(parcel[1])
        writer.close()

    delivery = asyncio.create_task(deliver())
    try:
        while data := await reader.read(1 << 20):
            queue.put_nowait((time.monotonic() + delay, data))
    except ConnectionError:
        pass
    queue.put_nowait((0, b""))
    await delivery


@contextmanager
def delayed(address: str, round_trip: float) -> Iterator[str]:
    """An address on loopback that leads to `address`, later by half of `round_trip` each way."""
    host, port = address.rsplit(":", 1)

    async def relay(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        answers, onward = await asyncio.open_connection(host, int(port))
        delay = round_trip / 2
        await asyncio.gather(carry(reader, onward, delay), carry(answers, writer, delay))

    loop = asyncio.new_event_loop()
    server = loop.run_until_complete(asyncio.start_server(relay, "127.0.0.1", 0))
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    try:
        yield f"127.0.0.1:{server.sockets[0].getsockname()[1]}"
    finally:
        loop.call_soon_threadsafe(server.close)
        loop.call_soon_threadsafe(loop.stop)
        thread.join()


def reap(process: subprocess.Popen[bytes]) -> float:
    """Waits for its end, and gives its CPU time."""
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return usage.ru_utime + usage.ru_stime


def events(log: Path, message: str) -> Iterator[dict[str, Any]]:
    for line in log.read_text().splitlines():
        if message in line:
            event = json.loads(line)
            yield event.get("fields", event)


def project(source: Path, workers: Sequence[Path]) -> list[tuple[float, float]]:
    """A round takes its slowest worker's CPU time plus the source's."""
    slowest: dict[int, float] = defaultdict(float)
    for log in workers:
        by_round = {it["round"]: it["cpu_seconds"] for it in events(log, "sending messages")}
        before = 0.0
        for number, total in by_round.items():
            slowest[number], before = max(slowest[number], total - before), total
    curve, waited, counted = [], 0.0, 0
    # The line that opens a round has the standing after the one before.
    for opened in events(source, "round opened"):
        waited += sum(slowest[number] for number in range(counted + 1, opened["round"]))
        counted = max(counted, opened["round"] - 1)
        curve.append((waited + opened["cpu_seconds"], opened["gap"]))
    for ended in events(source, "rounds ended"):
        waited += sum(seconds for number, seconds in slowest.items() if number > counted)
        curve.append((waited + ended["cpu_seconds"], ended["gap"]))
    return curve


def on_processors(
    arguments: Sequence[Argument],
    count: int,
    *,
    round_trip: float = 0,
    blow: Blow | None = None,
    logged: bool = False,
    capacities: Sequence[int] = (),
) -> Run:
    """With `capacities` they are owners, and otherwise workers."""
    level = "trace" if logged else "debug"
    environment = {**os.environ, "RUST_LOG": f"dmkp={level}", "DMKP_LOG_FORMAT": "json"}
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as stack:
        folder = Path(scratch)

        def start(name: str, command: Sequence[Argument]) -> subprocess.Popen[bytes]:
            log = stack.enter_context((folder / name).open("wb"))
            words = [str(word) for word in command]
            process = subprocess.Popen(
                words, stdout=subprocess.DEVNULL, stderr=log, env=environment
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        def said(pattern: str) -> re.Match[str]:
            log = folder / "source"
            return wait_for(pattern, lambda: re.search(pattern, log.read_text()))

        place: list[Argument] = ["--listen", "127.0.0.1:0", "--processors", count, "--threads", 1]
        output = folder / "result.json"
        source = start("source", product.command("solve", *arguments, *place, "-o", output))
        address = said(r"listening on ([\d.:]+)")[1]
        if round_trip:
            address = stack.enter_context(delayed(address, round_trip))
        program = product.SOURCE_NODE.with_name("processor-node")
        names = [f"p{number}" for number in range(1, count + 1)]
        owned: list[list[Argument]] = [["--capacity", it] for it in capacities] or [[]] * count
        workers = [
            start(name, [program, "--source", address, "--name", name, "--threads", 1, *own])
            for name, own in zip(names, owned, strict=True)
        ]
        if blow:
            said("attempt started")
            time.sleep(blow.after)
            os.kill(workers[-1].pid, blow.signal)
        source_cpu = reap(source)
        wrote = source.returncode in product.WROTE_A_RESULT
        require(wrote, (folder / "source").read_text()[-2000:])
        for worker in workers:
            os.kill(worker.pid, Signals.SIGKILL)
        workers_cpu = sum(map(reap, workers))
        curve = project(folder / "source", [folder / name for name in names]) if logged else []
        return Run(json.loads(output.read_text()), source_cpu, workers_cpu, curve)
