"""The video trace of the paper: `replay PORT SECONDS` or `collect PORT SECONDS`. All hosts share one clock."""

import json
import os
import random
import socket
import struct
import sys
import time
from pathlib import Path

SHARED = Path(os.environ.get("MCQUIC_SHARED") or Path(__file__).resolve().parents[3] / "shared")
TRACE = SHARED / "data/tixeo_trace.repr"
STAMP = struct.Struct("!Id")


def frames(seconds: float) -> list[tuple[float, int]]:
    """Returns the time in seconds and the size of each frame."""
    rows = (line[1:].split(",") for line in TRACE.read_text().split())
    return [(int(micros) / 1e6, int(size)) for micros, size in rows if int(micros) / 1e6 < seconds]


def body(number: int, size: int) -> bytes:
    return random.Random(number).randbytes(size - STAMP.size)


def replay(port: int, seconds: float) -> None:
    out, trace = socket.socket(type=socket.SOCK_DGRAM), frames(seconds)
    start = time.monotonic()
    for number, (due, size) in enumerate(trace):
        rest = body(number, size)
        time.sleep(max(0, start + due - time.monotonic()))
        out.sendto(STAMP.pack(number, time.monotonic()) + rest, ("127.0.0.1", port))


def collect(port: int, seconds: float) -> None:
    """Prints each frame's delay."""
    inlet, delays, trace = socket.socket(type=socket.SOCK_DGRAM), [], frames(seconds)
    inlet.bind(("127.0.0.1", port))
    inlet.settimeout(20)
    for expected, (_, size) in enumerate(trace):
        datagram = inlet.recv(65536)
        number, sent = STAMP.unpack_from(datagram)
        delays.append(time.monotonic() - sent)
        if number != expected or datagram[STAMP.size :] != body(number, size):
            sys.exit(f"got frame {number} with {len(datagram)} bytes, not frame {expected} with {size}")
    print(json.dumps(delays))


if __name__ == "__main__":
    (replay if sys.argv[1] == "replay" else collect)(int(sys.argv[2]), float(sys.argv[3]))
