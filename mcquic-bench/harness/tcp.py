"""One TCP copy of a file per receiver: `send FILE RECEIVERS` or `receive FILE SENDER`."""

import socket
import sys
import threading
from pathlib import Path

PORT = 4433


def send(path: str, receivers: int) -> None:
    def serve(connection: socket.socket) -> None:
        with connection, Path(path).open("rb") as file:
            connection.sendfile(file)

    with socket.create_server(("", PORT), backlog=receivers) as server:
        print("ready", flush=True)
        for connection in [server.accept()[0] for _ in range(receivers)]:
            threading.Thread(target=serve, args=(connection,)).start()


def receive(path: str, sender: str) -> None:
    buffer = memoryview(bytearray(1 << 18))
    with socket.create_connection((sender, PORT)) as connection, Path(path).open("wb") as file:
        while count := connection.recv_into(buffer):
            file.write(buffer[:count])


if __name__ == "__main__":
    if sys.argv[1] == "send":
        send(sys.argv[2], int(sys.argv[3]))
    else:
        receive(sys.argv[2], sys.argv[3])
