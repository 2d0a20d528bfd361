"""Hosts whose kernel refuses things, whose interfaces come and go, and whose routes are unusual."""

import sys
import time

from harness import refuse
from harness.lan import Process, check, ip, until
from suites.stage import RELAY, Stage
from suites.suite import Suite

SUITE = Suite()

UDP_SEGMENT, UDP_GRO, SO_RCVBUF = "17:103", "17:104", "1:8"
IP_MTU_DISCOVER, IP_MULTICAST_IF, IP_MULTICAST_ALL = "0:10", "0:32", "0:49"
BACK = "moved to multicast"


def refusing(stage: Stage, host: int, *rules: str) -> None:
    stage.commands[host] = [sys.executable, refuse.__file__, *rules, "--", *stage.commands[host]]


def with_property(stage: Stage, host: int, setting: str) -> None:
    stage.commands[host].insert(stage.commands[host].index("-jar"), f"-D{setting}")


def on_jdk_sockets(stage: Stage, *hosts: int) -> None:
    for host in hosts:
        with_property(stage, host, "io.mcquic.nativeSockets=false")


def shell(stage: Stage, host: object, script: str) -> str:
    return stage.lan.bed("run", host, "sh", "-ec", script)


def says_once(process: Process, text: str) -> None:
    check(process.said(text) == 1, f"{process.name} said '{text}' {process.said(text)} times")


def await_each(stage: Stage, text: str, times: int) -> float:
    hosts = stage.receivers.values()
    return until(lambda: all(each.said(text) >= times for each in hosts), f"'{text}' {times} times", 30)


@SUITE.scenario("refusals")
def refusals(stage: Stage) -> str:
    # As gVisor does.
    refusing(stage, 0, f"setsockopt:{UDP_SEGMENT}=OK", f"getsockopt:{UDP_SEGMENT}=ENOPROTOOPT")
    options = (UDP_SEGMENT, UDP_GRO, SO_RCVBUF, IP_MTU_DISCOVER, IP_MULTICAST_ALL)
    refusing(stage, 1, "epoll_pwait2=EPERM", *(f"setsockopt:{option}=ENOPROTOOPT" for option in options))
    refusing(stage, 2, "timerfd_create=EPERM")
    on_jdk_sockets(stage, 4)
    for host in (3, 4):
        shell(stage, host, "sysctl -w net.ipv4.igmp_max_memberships=0")
    stage.transfer(12, "--rate", "16M")
    for host in (3, 4):
        stage.receivers[host].await_line("igmp_max_memberships")
        shell(stage, host, "sysctl -w net.ipv4.igmp_max_memberships=20")
    figures = stage.finish()
    for host, receiver in stage.receivers.items():
        check(receiver.json()["multicastBytes"] > 0, f"host {host} got no multicast")
        check(receiver.said("moved to unicast") == (host > 2), f"host {host}: {receiver.err.read_text()}")
        check(not receiver.said("disconnected"), f"host {host} lost its connection")
    return figures


@SUITE.scenario("sender-refused")
def sender_refused(stage: Stage) -> str:
    refusing(stage, 0, f"setsockopt:{IP_MULTICAST_IF}=ENOPROTOOPT")
    stage.transfer(4, "--rate", "16M", hosts=(1,))
    figures = stage.finish()
    says_once(stage.sender, "network error")
    says_once(stage.sender, "the cause is on the sender's host")
    return figures


@SUITE.scenario("new-interface-jdk", jdk=True)
@SUITE.scenario("new-interface", jdk=False)
def new_interface(stage: Stage, jdk: bool) -> str:
    if jdk:
        on_jdk_sockets(stage, 0, 1)
    stage.offer(RELAY)
    receiver = stage.receive(1, "--interface", "eth0", out=RELAY)
    receiver.await_line(BACK)
    seconds = []
    for host, process in enumerate((stage.sender, receiver)):
        stage.lan.bed("unplug", host)
        await_each(stage, "moved to unicast", host + 1)
        stage.lan.bed("plug", host)
        seconds.append(await_each(stage, BACK, host + 2))
        check(process.said("the interface eth0 is gone"), f"host {host} did not name the cause")
        check(host or not process.said("querier"), "the sender blamed the switch")
    says_once(stage.sender, "network error: cannot send multicast")
    return f"multicast is back after {seconds[0]:.1f} s at the sender, {seconds[1]:.1f} s at the receiver"


@SUITE.scenario("sender-down")
def sender_down(stage: Stage) -> str:
    # A feed of 2 Mbit/s into a pipe.
    feed = "i=0; while [ $((i += 1)) -le 280 ]; do head -c 12500 /dev/zero; sleep 0.05; done; echo fed >&2"
    stage.commands[0] = ["sh", "-c", f'({feed}) | "$@"', "sh", *stage.commands[0]]
    stage.offer("-", "--wait-for", 1)
    receiver = stage.receive(1, out="-")
    receiver.await_line(BACK)
    time.sleep(1.5)
    shell(stage, 0, "ip link set eth0 down; sleep 7; ip link set eth0 up")
    stage.sender.await_line("fed")
    seconds = until(receiver.exited, "the end of the feed", 3)
    receiver.end()
    check(receiver.out.read_bytes() == bytes(280 * 12500), "the receiver has other bytes")
    check(receiver.said(BACK) == 2, "multicast did not return")
    says_once(stage.sender, "network error: cannot send multicast: the interface eth0 is down")
    return f"the feed's end came {seconds:.1f} s late"


@SUITE.scenario("forgetful-switch")
def forgetful_switch(stage: Stage) -> str:
    stage.lan.bed("snoop")
    stage.relay(hosts=(1,))
    stage.receivers[2] = stage.mcquic("receive", 1, stage.link, "--out", RELAY)
    stage.receivers[2].await_line(BACK)
    # The host repeats its report of a change for a second.
    time.sleep(1.5)
    shell(stage, "switch", "ip link set port1 nomaster; ip link set port1 master br0")
    seconds = await_each(stage, BACK, 2)
    check(all(each.said("querier") for each in stage.receivers.values()), "no hint names the querier")
    return f"two receivers on one host are back after {seconds:.1f} s"


def diagnose(stage: Stage, cases: dict[int, tuple[int, str]], *options: object) -> None:
    """Runs `doctor` on hosts, each of which must exit with a code and say some words."""
    doctors = {host: stage.mcquic("doctor", host, stage.link, "--time", "2s", *options) for host in cases}
    for host, (code, words) in cases.items():
        said = doctors[host].end(code).out.read_text() + doctors[host].err.read_text()
        check(words in said, f"host {host} did not say '{words}': {said}")


def offer_on(stage: Stage, address: str, *options: object) -> None:
    stage.sender = stage.mcquic("send", 0, RELAY, "--listen", address, *options)
    stage.link = stage.sender.first_line()


@SUITE.scenario("routes")
def routes(stage: Stage) -> str:
    # Host 1 has its address on lo. Host 2 reaches the sender by a second network, whose way multicast does not take.
    shell(stage, 1, f"ip addr add 10.77.0.1/32 dev lo; ip route add {ip(0)} dev eth0 src 10.77.0.1")
    shell(stage, 0, "ip route add 10.77.0.1 dev eth0")
    stage.lan.bed("cable", 0, 2)
    shell(stage, 2, f"ip route add {ip(0)} dev eth1; sysctl -w net.ipv4.conf.all.rp_filter=1")
    stage.offer(RELAY)
    diagnose(stage, {1: (0, "on eth0"), 2: (6, "on eth1")})
    stage.sender.await_line("multicast is sent on eth0, but this receiver is reached through eth1")
    diagnose(stage, {2: (6, "rp_filter drops")}, "--interface", "eth0")
    return "an address on lo, a second network and rp_filter"


@SUITE.scenario("ipv6-hosts")
def ipv6_hosts(stage: Stage) -> str:
    stage.lan.bed("cable", 1, 2)
    shell(stage, 1, "ip link set eth0 down name lan0; ip link set lan0 up; ip addr add fe80::2/64 dev lan0 nodad")
    shell(stage, 0, "ip addr add fe80::1/64 dev eth0 nodad")
    with_property(stage, 3, "java.net.preferIPv4Stack=true")
    offer_on(stage, "[fe80::1%eth0]:4433")
    check("eth0" not in stage.link, f"the link has the sender's zone: {stage.link}")
    diagnose(stage, {1: (0, "on lan0"), 3: (5, "preferIPv4Stack")})
    stage.sender.kill()
    offer_on(stage, "[::1]:4433")
    diagnose(stage, {0: (6, "the loopback interface carries no IPv6 multicast")})
    return "a link-local link, loopback and preferIPv4Stack"


@SUITE.scenario("ttl-0-ipv6-jdk", ipv6=True)
@SUITE.scenario("ttl-0", ipv6=False)
def ttl_zero(stage: Stage, ipv6: bool) -> str:
    if ipv6:
        on_jdk_sockets(stage, 0)
    stage.offer(RELAY, "--ttl", 0, ipv6=ipv6)
    diagnose(stage, {1: (6, '"multicastPackets":0')})
    stage.sender.await_line("with TTL 0, so it stays on the sender's host")
    diagnose(stage, {0: (0, "multicast: works")})
    return "another host gets nothing, the same host gets it"
