"""A NAT for one client that changes its outer port every so often: `SERVER PORT EVERY_SECONDS SECONDS`."""

import select
import socket
import sys
import time


def relay(server: tuple[str, int], every: float, seconds: float) -> None:
    with socket.socket(type=socket.SOCK_DGRAM) as inner:
        inner.bind(("127.0.0.1", server[1]))
        print("ready", flush=True)
        first, client = inner.recvfrom(2000)
        for turn in range(int(seconds / every)):
            change_at = time.monotonic() + every
            with socket.socket(type=socket.SOCK_DGRAM) as outer:
                if turn == 0:
                    outer.sendto(first, server)
                while (left := change_at - time.monotonic()) > 0:
                    for ready in select.select([inner, outer], [], [], left)[0]:
                        data, sender = ready.recvfrom(2000)
                        if ready is inner:
                            client = sender
                            outer.sendto(data, server)
                        else:
                            inner.sendto(data, client)


if __name__ == "__main__":
    relay((sys.argv[1], int(sys.argv[2])), float(sys.argv[3]), float(sys.argv[4]))
