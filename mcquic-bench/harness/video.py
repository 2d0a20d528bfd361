"""Live streams into a port of one host, and recordings of what comes out on another."""

import json
import signal
import sys
from contextlib import suppress
from pathlib import Path

from harness import builds
from harness.lan import BENCH, Failed, Lan, Process, until

FFMPEG = ("ffmpeg", "-nostdin", "-v", "warning")
DATAGRAMS = (sys.executable, BENCH / "harness/datagrams.py")


def noisy_1080p() -> Path:
    """Returns 6 s of video at 7 Mbit/s with key frames of 470 kB, in the very bytes that `stream` sends."""

    def make(folder: Path) -> None:
        picture = ("-f", "lavfi", "-i", "testsrc2=size=1920x1080,noise=alls=18", "-frames:v", 1)
        builds.run(*FFMPEG, *picture, "still.png", folder=folder)
        encoding = ("-vf", "format=yuv420p,loop=149:1", "-r", 25, "-c:v", "mpeg2video", "-g", 25, "-q:v", 3)
        builds.run(*FFMPEG, "-i", "still.png", *encoding, "source.ts", folder=folder)
        builds.run(*FFMPEG, "-i", "source.ts", "-c", "copy", "sent.ts", folder=folder)

    return builds.cached("noisy-1080p", make) / "sent.ts"


def stream(lan: Lan, host: int, url: str, muxer: str = "mpegts") -> Process:
    """Lets ffmpeg send `noisy_1080p` in real time."""
    return lan.start(
        "ffmpeg", host, *FFMPEG, "-re", "-i", noisy_1080p().with_name("source.ts"), "-c", "copy", "-f", muxer, url
    )


def play(lan: Lan, host: int, file: Path, address: str, port: int, megabits: float) -> Process:
    """Sends any file in bursts of a frame's size."""
    return lan.start("play", host, *DATAGRAMS, "play", file, address, port, megabits)


class Counter:
    """Counts in a host's kernel the datagrams that it sends to a port."""

    def __init__(self, lan: Lan, host: int, port: int) -> None:
        self._lan, self._nft = lan, ("run", host, "nft")
        chain = f"chain leaving {{ type filter hook output priority 0; udp dport {port} counter name sent; }}"
        lan.bed(
            *self._nft,
            f"table inet count; delete table inet count; table inet count {{ counter sent {{ }}; {chain}; }}",
        )

    def read(self) -> int:
        listing = json.loads(self._lan.bed(*self._nft, "--json", "list counter inet count sent"))
        return int(listing["nftables"][-1]["counter"]["packets"])


class Recording:
    """What arrives at a port of a host. `own` is the host's address on which to join a group."""

    def __init__(self, lan: Lan, host: int, address: str, port: int, *own: str) -> None:
        self.file = lan.data / f"recording-{host}-{port}"
        self._process = lan.start("record", host, *DATAGRAMS, "record", self.file, address, port, *own)
        self._process.first_line()

    def await_size(self, size: int, seconds: float = 3) -> None:
        """Gives up without a word, since a loss is for the caller to judge."""
        with suppress(Failed):
            until(lambda: self.file.stat().st_size >= size, "the stream's end", seconds)

    def stop(self) -> int:
        """Returns the number of datagrams."""
        self._process.signal(signal.SIGTERM)
        return int(self._process.end().json())
