"""One scenario's hosts and files, and the steps that scenarios share."""

import shutil
import time
from collections.abc import Sequence
from pathlib import Path

from harness import builds
from harness.lan import MB, Lan, Process, check, ip, same_bytes, until, write_random

HOSTS = (1, 2, 3, 4)
RELAY_PORT = 5000
RELAY = f"udp://127.0.0.1:{RELAY_PORT}"


class Stage:
    """Host 0 sends. Each host runs the working tree's command, unless `commands` is changed."""

    sender: Process
    link: str
    size: int
    began: float

    def __init__(self, lan: Lan) -> None:
        self.lan, self.file = lan, lan.data / "file.bin"
        self.commands: dict[int, list[object]] = {host: ["java", "-jar", builds.jar()] for host in (0, *HOSTS)}
        self.receivers: dict[int, Process] = {}
        self._sent_before = 0

    def mcquic(self, form: str, host: int, *words: object) -> Process:
        return self.lan.start(form, host, *self.commands[host], form, *words, "--json")

    def loss(self, percent: float) -> None:
        for host in HOSTS:
            self.lan.bed("fault", host, "loss", percent)

    def folder(self, host: int) -> Path:
        return self.lan.data / str(host)

    def offer(self, source: object, *options: object, ipv6: bool = False) -> None:
        self._sent_before = self.lan.sent()
        self.sender = self.mcquic(
            "send", 0, source, "--listen", "[fd99::1]:4433" if ipv6 else f"{ip(0)}:4433", *options
        )
        self.link = self.sender.first_line()
        check(self.link.startswith("mcquic://"), f"no link: {self.sender.last_words()}")

    def receive(self, host: int, *options: object, out: object = None) -> Process:
        self.receivers[host] = self.mcquic("receive", host, self.link, "--out", out or self.folder(host), *options)
        return self.receivers[host]

    def grow(self, receivers: int) -> None:
        """Makes the LAN anew, with another number of hosts."""
        self.lan.bed("up", receivers)
        self.commands = dict.fromkeys(range(receivers + 1), self.commands[0])

    def prepare(self, megabytes: int) -> None:
        self.size, self.receivers = megabytes * MB, {}
        for host in self.commands:
            shutil.rmtree(self.folder(host), ignore_errors=True)
        write_random(self.file, self.size)

    def transfer(
        self,
        megabytes: int,
        *options: object,
        hosts: Sequence[int] = HOSTS,
        ipv6: bool = False,
        receiving: Sequence[str] = (),
    ) -> None:
        """Starts the transfer of a new file to empty hosts, and returns when the sender has begun."""
        self.prepare(megabytes)
        self.offer(self.file, "--wait-for", len(hosts), *options, ipv6=ipv6)
        for host in hosts:
            self.receive(host, *receiving)
        self.sender.await_line("sending ", 60)
        self.began = time.monotonic()

    def cost(self) -> float:
        """Returns the bytes on the sender's link for each byte of the file."""
        return (self.lan.sent() - self._sent_before) / self.size

    def await_share(self, share: float) -> None:
        until(lambda: self.cost() >= share, f"{share:.0%} of the file to be sent", 60)

    def seconds_for(self, hosts: Sequence[int], limit: float = 90) -> float:
        for host in hosts:
            self.receivers[host].end(seconds=limit)
        return time.monotonic() - self.began

    def finish(self, limit: float = 90) -> str:
        """Checks that all ended well with the same file, and returns the figures."""
        seconds = self.seconds_for(list(self.receivers), limit)
        rows = self.sender.end(seconds=30).json()["receivers"]
        check([row["ok"] for row in rows] == [True] * len(self.receivers), f"the sender lists {rows}")
        self.check_copies()
        return f"{self.size // MB} MB in {seconds:.1f} s, {self.cost():.2f} bytes sent per byte"

    def check_copies(self) -> None:
        for host in self.receivers:
            names = [path.name for path in self.folder(host).iterdir()]
            check(names == [self.file.name], f"host {host} has {names}")
            check(same_bytes(self.file, self.folder(host) / self.file.name), f"host {host} has other bytes")

    def relay(self, *options: object, hosts: Sequence[int] = HOSTS) -> None:
        """Starts a relay from one port of host 0 to that port of the others, and waits until it multicasts."""
        self.offer(RELAY, *options)
        for receiver in [self.receive(host, out=RELAY) for host in hosts]:
            receiver.await_line("moved to multicast")
