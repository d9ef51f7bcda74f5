#!/usr/bin/env python3
"""Sends a CSV file with the columns id, weight and profit to `source-node serve`.

Prints the result as JSON, with its decimals as strings. Needs the packages of requirements.txt.
"""

import argparse
import csv
import json
import sys
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

import grpc  # type: ignore[import-not-found, import-untyped, unused-ignore]

# Generates the messages and the stub from the .proto files, which are looked up on sys.path.
sys.path.append(str(Path(__file__).resolve().parents[2] / "proto"))
api, services = grpc.protos_and_services("dmkp/v1/solver.proto")

ROWS_PER_CHUNK = 2000  # Below gRPC's 4 MiB even with the longest ids.


def whole_units(numbers: list[str]) -> tuple[list[int], int]:
    """The numbers as integers, and the decimal places that they were shifted by."""
    decimals = [Decimal(number) for number in numbers]
    places = max(0, *(-int(number.as_tuple().exponent) for number in decimals))
    return [int(number.scaleb(places)) for number in decimals], places


def upload(rows: list[dict[str, str]], algorithm: str) -> Iterator[Any]:
    yield api.SolveRequest(options={"settings": {"algorithm": algorithm}})
    for start in range(0, len(rows), ROWS_PER_CHUNK):
        chunk = rows[start : start + ROWS_PER_CHUNK]
        items = api.Items(ids=[row["id"] for row in chunk])
        items.weights[:], items.weight_places = whole_units([row["weight"] for row in chunk])
        items.profits[:], items.profit_places = whole_units([row["profit"] for row in chunk])
        yield api.SolveRequest(items=items)
    yield api.SolveRequest(end={"rows": len(rows)})


def solve(channel: Any, requests: list[Any], ids: list[str]) -> dict[str, Any]:
    contents: dict[int, list[str]] = {}
    for response in services.SolverStub(channel).Solve(iter(requests)):
        if response.HasField("placements"):
            placements = response.placements
            for row, knapsack in zip(placements.rows, placements.knapsacks, strict=True):
                contents.setdefault(knapsack, []).append(ids[row])
        elif response.HasField("summary"):
            summary = response.summary
            names = [knapsack.name for knapsack in summary.knapsacks]
            return {
                "profit": summary.profit,
                "upper_bound": summary.upper_bound,
                "knapsacks": {name: contents.get(at, []) for at, name in enumerate(names)},
            }
    sys.exit("error: the server ended the call without a result")


def connect(server: str, certs: Path | None) -> Any:
    if certs is None:
        return grpc.insecure_channel(server)
    files = [(certs / name).read_bytes() for name in ("ca.pem", "client.key", "client.pem")]
    return grpc.secure_channel(server, grpc.ssl_channel_credentials(*files))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("items", type=Path)
    parser.add_argument("--server", default="localhost:7070")
    parser.add_argument("--algorithm", default="", help="the server's default if left out")
    parser.add_argument("--certs", type=Path, help="a folder made by scripts/make-certs.sh")
    args = parser.parse_args()

    try:
        with args.items.open(newline="", encoding="utf-8-sig") as file:
            rows = list(csv.DictReader(file))
        requests = list(upload(rows, args.algorithm))
    except (OSError, KeyError, ArithmeticError, TypeError, ValueError) as error:
        sys.exit(f"error: {args.items} needs an id, a weight and a profit in each row: {error!r}")
    try:
        with connect(args.server, args.certs) as channel:
            print(json.dumps(solve(channel, requests, [row["id"] for row in rows]), indent=2))
    except grpc.RpcError as error:
        sys.exit(f"error: {error.code().name}: {error.details()}")


if __name__ == "__main__":
    main()
