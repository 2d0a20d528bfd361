"""Files under faults of the network, the hosts and the programs."""

import json
import time

from harness.lan import MB, check, ip, until
from suites.stage import HOSTS, Stage
from suites.suite import Suite

SUITE = Suite()


@SUITE.scenario("rate-ipv6", ipv6=True)
@SUITE.scenario("rate", ipv6=False)
def set_rate(stage: Stage, ipv6: bool) -> str:
    stage.loss(1)
    stage.transfer(100, "--rate", "200M", ipv6=ipv6)
    figures = stage.finish()
    check(stage.cost() < 1.25, f"too many bytes: {figures}")
    check(stage.sender.json()["seconds"] > 0.95 * stage.size * 8 / 200e6, f"faster than --rate: {figures}")
    return figures


@SUITE.scenario("mtu", fault=("mtu", 1000), reason="large_packets_lost", ipv6=False)
@SUITE.scenario("no-multicast-ipv6", fault=("no-multicast",), reason="no_multicast", ipv6=True)
@SUITE.scenario("no-multicast", fault=("no-multicast",), reason="no_multicast", ipv6=False)
def unicast_host(stage: Stage, fault: tuple[object, ...], reason: str, ipv6: bool) -> str:
    stage.lan.bed("fault", 1, *fault)
    stage.transfer(30, ipv6=ipv6)
    figures = stage.finish()
    check(stage.receivers[1].said(f"({reason.replace('_', ' ')})"), f"host 1 was not told {reason}")
    check(
        all(stage.receivers[host].json()["multicastBytes"] > stage.size / 2 for host in HOSTS[1:]),
        "the others left multicast",
    )
    return figures


def authenticated(stage: Stage, method: str) -> str:
    stage.loss(2)
    stage.transfer(30, "--auth", method, "--rate", "32M", "--rekey-every", "1s", hosts=HOSTS[:3])
    stage.receive(4)
    figures = stage.finish()
    late, keys = stage.receivers[4].json(), stage.sender.json()["keyRotations"]
    check(late["fetchedBytes"] > 0 and late["multicastBytes"] > MB, f"host 4 did not join midway: {late}")
    check(keys >= 3, f"only {keys} new keys")
    return f"{figures}, {keys} new keys"


for each in ("batch", "packet", "stream", "tags", "auto", "none"):
    SUITE.scenario(f"auth-{each}", method=each)(authenticated)


@SUITE.scenario("loss-20", percent=20, megabytes=20, most=None)
@SUITE.scenario("loss-5", percent=5, megabytes=50, most=1.4)
@SUITE.scenario("loss-0", percent=0, megabytes=50, most=None)
def random_loss(stage: Stage, percent: int, megabytes: int, most: float | None) -> str:
    stage.loss(percent)
    stage.transfer(megabytes)
    figures = stage.finish()
    check(most is None or stage.cost() < most, f"too many bytes: {figures}")
    return figures


@SUITE.scenario("cut")
def multicast_cut(stage: Stage) -> str:
    stage.transfer(50, "--rate", "50M")
    stage.await_share(0.1)
    stage.lan.bed("fault", 1, "no-multicast")
    time.sleep(3)
    host = stage.receivers[1]
    check(host.said("(multicast silent)"), "host 1 did not notice the cut")
    moves = host.said("moved to multicast")
    stage.lan.bed("fault", 1, "none")
    back = until(lambda: host.said("moved to multicast") > moves, "host 1 to return to multicast", 10)
    return f"{stage.finish()}, back on multicast after {back:.1f} s"


@SUITE.scenario("slow-host")
def slow_host(stage: Stage) -> str:
    stage.transfer(50)
    usual = stage.seconds_for(HOSTS[1:])
    stage.finish()
    stage.lan.bed("rate", 1, "20mbit")
    stage.transfer(50)
    others = stage.seconds_for(HOSTS[1:])
    figures = f"{stage.finish()}; the others took {others:.1f} s, usually {usual:.1f} s"
    check(others <= 1.5 * usual + 2, f"held back: {figures}")
    return figures


@SUITE.scenario("late")
def late_joiner(stage: Stage) -> str:
    stage.transfer(60, "--rate", "40M", hosts=HOSTS[:3])
    # Its JVM takes about a fifth of the transfer to start.
    stage.await_share(0.3)
    stage.receive(4)
    figures = stage.finish()
    return f"{figures}, {stage.receivers[4].json()['fetchedBytes'] / MB:.0f} MB fetched"


@SUITE.scenario("offline")
def offline(stage: Stage) -> str:
    stage.transfer(60, "--rate", "200M")
    stage.await_share(0.2)
    stage.lan.bed("fault", 1, "offline")
    time.sleep(5)
    check(not stage.receivers[1].exited(), "host 1 ended during its outage")
    stage.lan.bed("fault", 1, "none")
    return stage.finish()


@SUITE.scenario("5gb", long=True)
def huge_file(stage: Stage) -> str:
    for command in stage.commands.values():
        command.insert(1, "-Xmx128m")
    stage.transfer(5000)
    return stage.finish(limit=900)


@SUITE.scenario("restart")
def restarted_receiver(stage: Stage) -> str:
    stage.transfer(40, "--rate", "100M")
    stage.await_share(0.4)
    stage.receivers[1].kill()
    check(not (stage.folder(1) / stage.file.name).exists(), "a partial file has its final name")
    stage.receive(1)
    figures = stage.finish()
    kept = stage.receivers[1].json()["keptBytes"]
    check(kept > 0, "the restarted receiver kept nothing")
    return f"{figures}, {kept / MB:.0f} MB kept"


@SUITE.scenario("new-address")
def address_change(stage: Stage) -> str:
    stage.transfer(30, "--rate", "80M")
    stage.await_share(0.1)
    stage.lan.bed("run", 1, "ip", "addr", "del", f"{ip(1)}/16", "dev", "eth0")
    stage.lan.bed("run", 1, "ip", "addr", "add", f"{ip(100)}/16", "dev", "eth0")
    figures = stage.finish()
    check(
        any(row["address"].startswith(ip(100)) for row in stage.sender.json()["receivers"]),
        "the new address is not listed",
    )
    return figures


@SUITE.scenario("interface-down")
def interface_down(stage: Stage) -> str:
    stage.transfer(30, "--rate", "80M")
    stage.await_share(0.2)
    host = stage.receivers[1]
    stage.lan.bed("run", 1, "ip", "link", "set", "eth0", "down")
    time.sleep(2)
    cpu = host.cpu_share(3)
    errors, outages = host.said("network error"), host.said("disconnected")
    stage.lan.bed("run", 1, "ip", "link", "set", "eth0", "up")
    figures = f"{stage.finish()}; while down: {errors} network error, {outages} disconnection, {cpu:.0%} of a core"
    check(errors == 1 and outages <= 1 and cpu < 0.2, figures)
    return figures


@SUITE.scenario("killed-sender")
def killed_sender(stage: Stage) -> str:
    stage.transfer(50, "--rate", "50M", receiving=("--patience", "2s"))
    stage.await_share(0.1)
    stage.sender.kill()
    told = until(lambda: all(each.said("disconnected") for each in stage.receivers.values()), "the news", 8)
    for host, receiver in stage.receivers.items():
        receiver.end(5, seconds=10)
        check(not (stage.folder(host) / stage.file.name).exists(), "a partial file has its final name")
    return f"reported after {told:.1f} s"


@SUITE.scenario("tcp-share")
def tcp_share(stage: Stage) -> str:
    for host in HOSTS:
        stage.lan.bed("rate", host, "50mbit")
    stage.lan.start("iperf-server", 1, "iperf3", "--server", "--one-off")
    stage.lan.await_port(1, 5201, "t")
    stage.transfer(50)
    stage.await_share(0.1)
    flow = stage.lan.start("iperf", 0, "iperf3", "--client", ip(1), "--time", 6, "--json").end(seconds=30)
    check(not stage.receivers[1].exited(), "the transfer ended before the TCP flow")
    rate = json.loads(flow.out.read_text())["end"]["sum_received"]["bits_per_second"] / 1e6
    figures = f"{stage.finish()} (TCP's too); TCP had {rate:.1f} of 50 Mbit/s"
    check(rate >= 12.5, figures)
    return figures


@SUITE.scenario("doctor")
def doctor(stage: Stage) -> str:
    stage.lan.bed("fault", 1, "no-multicast")
    stage.lan.bed("fault", 2, "mtu", 1000)
    stage.offer(__file__)
    doctors = {host: stage.mcquic("doctor", host, stage.link) for host in HOSTS[:3]}
    found = [doctors[host].end(code).json()["unicastReason"] for host, code in ((1, 6), (2, 6), (3, 0))]
    check(found == ["no_multicast", "large_packets_lost", "none"], f"the doctors found {found}")
    return ", ".join(found)
