"""refuse.py RULE... -- COMMAND...

Runs a command under a kernel that refuses some system calls, as sandboxes and old kernels do.
A rule is CALL=ERROR or CALL:LEVEL:OPTION=ERROR, such as setsockopt:17:103=ENOPROTOOPT.
With the error OK, the call succeeds and does nothing.
"""

import ctypes
import errno
import os
import struct
import sys

# The numbers on x86-64 and on ARM.
CALLS = {"setsockopt": (54, 208), "getsockopt": (55, 209), "timerfd_create": (283, 85), "epoll_pwait2": (441, 441)}
# From seccomp(2): a filter's instructions, its verdicts, and where it finds the call's number and two arguments.
LOAD, JUMP_IF_EQUAL, RETURN = 0x20, 0x15, 0x06
FAIL, ALLOW = 0x00050000, 0x7FFF0000
OFFSETS = (0, 24, 32)
PR_SET_SECCOMP, PR_SET_NO_NEW_PRIVS, SECCOMP_MODE_FILTER = 22, 38, 2


def instruction(code: int, value: int, skip_if_not: int = 0) -> bytes:
    return struct.pack("HBBI", code, 0, skip_if_not, value)


def compile_rule(rule: str) -> bytes:
    call, _, error = rule.partition("=")
    name, *arguments = call.split(":")
    values = [CALLS[name][os.uname().machine == "aarch64"], *map(int, arguments)]
    tests = (
        instruction(LOAD, OFFSETS[i]) + instruction(JUMP_IF_EQUAL, value, 2 * (len(values) - i) - 1)
        for i, value in enumerate(values)
    )
    return b"".join(tests) + instruction(RETURN, FAIL | (0 if error == "OK" else getattr(errno, error)))


def refuse(rules: list[str]) -> None:
    code = b"".join(map(compile_rule, rules)) + instruction(RETURN, ALLOW)
    buffer = ctypes.create_string_buffer(code)
    program = struct.pack("HP", len(code) // 8, ctypes.addressof(buffer))
    prctl = ctypes.CDLL(None, use_errno=True).prctl
    if prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) or prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, program, 0, 0):
        sys.exit(f"refuse.py: {os.strerror(ctypes.get_errno())}")


if __name__ == "__main__":
    split = sys.argv.index("--")
    refuse(sys.argv[1:split])
    os.execvp(sys.argv[split + 1], sys.argv[split + 1 :])
