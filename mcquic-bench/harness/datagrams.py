"""A stand-in for an encoder and for a player.

play FILE IP PORT MBIT      sends the file as a camera would: 25 bursts a second, of datagrams of 1,316 bytes
record FILE IP PORT [OWN]   writes what arrives until SIGTERM, and prints the count. It joins a group on the address OWN
"""

import signal
import socket
import sys
import time
from pathlib import Path

DATAGRAM = 1316
FRAMES_PER_SECOND = 25
SO_RCVBUFFORCE = 33


def play(file: Path, target: tuple[str, int], megabits: float) -> None:
    frame = max(1, round(megabits * 1e6 / 8 / FRAMES_PER_SECOND / DATAGRAM)) * DATAGRAM
    out, data = socket.socket(type=socket.SOCK_DGRAM), memoryview(file.read_bytes())
    start = time.monotonic()
    for at in range(0, len(data), DATAGRAM):
        if at % frame == 0:
            time.sleep(max(0, start + at / frame / FRAMES_PER_SECOND - time.monotonic()))
        out.sendto(data[at : at + DATAGRAM], target)


def record(file: Path, address: tuple[str, int], own: list[str]) -> None:
    inlet, count = socket.socket(type=socket.SOCK_DGRAM), 0
    # Room for seconds, so that no loss is the recorder's.
    inlet.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 128 << 20)
    inlet.bind(address)
    for each in own:
        inlet.setsockopt(
            socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, socket.inet_aton(address[0]) + socket.inet_aton(each)
        )
    signal.signal(signal.SIGTERM, lambda *_: inlet.setblocking(False))
    with file.open("wb", buffering=0) as out:
        print("ready", flush=True)
        try:
            while True:
                out.write(inlet.recv(65536))
                count += 1
        except BlockingIOError:
            print(count)


if __name__ == "__main__":
    verb, path, host, port, *rest = sys.argv[1:]
    if verb == "play":
        play(Path(path), (host, int(port)), float(rest[0]))
    else:
        record(Path(path), (host, int(port)), rest)
