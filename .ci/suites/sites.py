"""Hosts that the sender's multicast does not reach: copies, forwarders, and receivers that forward."""

import signal
import time

from harness import video
from harness.lan import MB, Process, check, same_bytes, until
from suites.stage import RELAY, RELAY_PORT, Stage
from suites.suite import Suite

SUITE = Suite()
FAR = (5, 6, 7, 8)
FORWARDER = 9
FEED = """
import socket, time
out = socket.socket(type=socket.SOCK_DGRAM)
while True:
    out.sendto(bytes(4000), ("127.0.0.1", 5000))
    time.sleep(0.002)
"""


def without_multicast(stage: Stage, count: int) -> range:
    hosts = range(1, count + 1)
    stage.grow(count)
    for host in hosts:
        stage.lan.bed("fault", host, "no-multicast")
    return hosts


def two_sites(stage: Stage, megabytes: int, *options: object) -> Process:
    """Starts a transfer to both sites, and returns the second one's forwarder."""
    stage.grow(FORWARDER)
    stage.lan.bed("site", 1, *FAR, FORWARDER)
    stage.prepare(megabytes)
    stage.offer(stage.file, "--wait-for", 8, "--forwarder-link", *options)
    until(lambda: stage.sender.out.read_text().count("\n") > 1, "the link for forwarders")
    forwarder = stage.mcquic("forward", FORWARDER, stage.sender.out.read_text().splitlines()[1])
    forwarder.await_line("forwarding on")
    for host in range(1, 9):
        stage.receive(host)
    stage.sender.await_line("sending ", 90)
    stage.began = time.monotonic()
    return forwarder


@SUITE.scenario("sites")
def sites(stage: Stage) -> str:
    forwarder = two_sites(stage, 60, "--rate", "100M")
    figures = stage.finish()
    between = int(stage.lan.bed("site-sent")) / stage.size
    check(between <= 1.25, f"{between:.2f} bytes per byte between the sites")
    check(all(stage.receivers[host].said("by a forwarder's multicast") for host in FAR), "it did not multicast")
    forwarder.end(seconds=20)
    return f"{figures}, {between:.2f} between the sites"


@SUITE.scenario("forwarder-pipe-ipv6", ipv6=True)
@SUITE.scenario("forwarder-pipe", ipv6=False)
def forwarded_pipe(stage: Stage, ipv6: bool) -> str:
    without_multicast(stage, 3)
    stage.prepare(10)
    # The input begins when the receivers have found the forwarder.
    go = stage.lan.data / "go"
    feed = '{ until [ -e "$0" ]; do sleep 0.1; done; cat "$1"; } | "${@:2}"'
    stage.commands[0] = ["bash", "-c", feed, go, stage.file, *stage.commands[0]]
    stage.offer("-", "--wait-for", 2, "--rate", "50M", ipv6=ipv6)
    receivers = forward_to(stage, "-")
    go.touch()
    for receiver in receivers:
        check(same_bytes(stage.file, receiver.end().out), f"host {receiver.host} has other bytes")
    stage.sender.end()
    check(stage.cost() < 1.5, f"{stage.cost():.2f} bytes sent per byte")
    return f"{stage.cost():.2f} bytes sent per byte"


@SUITE.scenario("forwarder-relay")
def forwarded_relay(stage: Stage) -> str:
    without_multicast(stage, 3)
    stage.prepare(2)
    stage.offer(RELAY)
    recordings = [video.Recording(stage.lan, each.host, "127.0.0.1", RELAY_PORT) for each in forward_to(stage, RELAY)]
    video.play(stage.lan, 0, stage.file, "127.0.0.1", RELAY_PORT, 4).end()
    for recording in recordings:
        recording.await_size(stage.size)
        check(same_bytes(stage.file, recording.file), f"{recording.file.name} has other bytes")
    return f"{recordings[0].stop()} datagrams at each host"


def forward_to(stage: Stage, out: str) -> list[Process]:
    """Starts a forwarder on host 3, and returns receivers on hosts 1 and 2 that it serves."""
    stage.mcquic("forward", 3, stage.link).await_line("forwarding on")
    receivers = [stage.receive(host, out=out) for host in (1, 2)]
    for receiver in receivers:
        receiver.await_line("from a host that forwards")
    return receivers


@SUITE.scenario("forwarder-stalls")
def forwarder_stalls(stage: Stage) -> str:
    forwarder = two_sites(stage, 30, "--rate", "20M")
    host = stage.receivers[FAR[0]]
    host.await_line("by a forwarder's multicast")
    direct = host.said("as copies from the sender")
    forwarder.signal(signal.SIGSTOP)
    away = until(lambda: host.said("as copies from the sender") > direct, "copies from the sender", 3)
    served = host.said("by a forwarder's multicast")
    forwarder.signal(signal.SIGCONT)
    back = until(lambda: host.said("by a forwarder's multicast") > served, "the forwarder to serve again", 10)
    forwarder.kill()
    return f"{stage.finish()}, direct copies after {away:.1f} s, back after {back:.1f} s"


@SUITE.scenario("tree-kill", kill=True)
@SUITE.scenario("tree", long=True, kill=False)
def tree(stage: Stage, kill: bool) -> str:
    hosts = without_multicast(stage, 12)
    for host in (0, *hosts):
        stage.lan.bed("uplink", host, "100mbit")
    stage.transfer(10 if kill else 150, "--patience", "5s", hosts=hosts, receiving=["--forward"])

    def sent(host: int) -> float:
        return int(stage.lan.bed("sent", host)) / stage.size

    if kill:
        stage.await_share(1)
        victim = max(hosts, key=sent)
        check(sent(victim) > 0.2, "no host forwards")
        stage.receivers.pop(victim).kill()
        seconds = stage.seconds_for(list(stage.receivers))
        stage.check_copies()
        return f"the other 11 have the file after {seconds:.1f} s"
    figures = stage.finish()
    most = max(map(sent, hosts))
    check(stage.cost() <= 2.5 and most <= 3.5, f"too many bytes: {figures}, at most {most:.2f} from a host")
    return f"{figures}, at most {most:.2f} from a host"


@SUITE.scenario("copies-stop")
def copies_stop(stage: Stage) -> str:
    hosts = without_multicast(stage, 1)
    stage.offer("udp://127.0.0.1:5000", "--patience", "30s")
    receiver = stage.receive(hosts[0], out="udp://127.0.0.1:5001")
    receiver.await_line("as copies from the sender")
    stage.lan.start("feed", 0, "timeout", 20, "python3", "-c", FEED)
    begun = stage.lan.sent()
    until(lambda: stage.lan.sent() > begun + MB / 2, "the feed")

    def in_a_second() -> int:
        before = stage.lan.sent()
        time.sleep(1)
        return stage.lan.sent() - before

    usual = in_a_second()
    receiver.signal(signal.SIGSTOP)
    time.sleep(1)
    silent = in_a_second()
    # Heartbeats and probes go on.
    figures = f"{usual} bytes a second, and {silent} after a second of silence"
    check(silent < usual / 5, figures)
    return figures
