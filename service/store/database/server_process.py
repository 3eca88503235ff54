"""The process that runs the embedded server and stops it once no command uses it.

Commands hold a shared lock on one file. The keeper waits to hold it alone, which happens however
the last command ends, `kill -9` included. It runs as a script, on the standard library alone.
"""

import contextlib
import errno
import fcntl
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from dataclasses import dataclass
from pathlib import Path

SOCKET_NAME = ".s.PGSQL.5432"
_STOP_TIMEOUT_S = 120

# From linux/prctl.h, linux/securebits.h and linux/capability.h.
_PR_SET_SECUREBITS, _PR_SET_NO_NEW_PRIVS, _PR_CAP_AMBIENT, _PR_CAP_AMBIENT_RAISE = 28, 38, 47, 2
_SECBIT_NO_SETUID_FIXUP = 1 << 2
_CAPABILITY_VERSION_3, _CAP_DAC_OVERRIDE = 0x20080522, 1


@dataclass(frozen=True)
class Server:
    """A server that answers on its socket."""

    pid: int
    socket_folder: str
    ready: bool


def running_server(data: Path) -> Server | None:
    """Return the server of a data folder. A lock file left by a crash does not count."""
    try:
        lines = (data / "postmaster.pid").read_text().splitlines()
        with socket.socket(socket.AF_UNIX) as probe:
            probe.connect(f"{lines[4]}/{SOCKET_NAME}")
        # A copied home carries the lock file of the original's server.
        if Path(lines[1]).samefile(data):
            return Server(int(lines[0]), lines[4], lines[7].strip() == "ready")
    except (OSError, IndexError, ValueError):
        pass
    return None


def stop_server(data: Path) -> None:
    """Shut the server down cleanly, and wait for it."""
    server = running_server(data)
    if server is None:
        return
    with contextlib.suppress(ProcessLookupError):
        os.kill(server.pid, signal.SIGINT)
    deadline = time.monotonic() + _STOP_TIMEOUT_S
    while (data / "postmaster.pid").exists() and time.monotonic() < deadline:
        time.sleep(0.005)
    if Path(server.socket_folder) != data.parent:
        with contextlib.suppress(OSError):
            Path(server.socket_folder).rmdir()


def remove_dead_socket(folder: Path) -> None:
    """Remove the temporary folder of a killed server's socket. One that answers is left alone."""
    with socket.socket(socket.AF_UNIX) as probe:
        if probe.connect_ex(str(folder / SOCKET_NAME)) == errno.ECONNREFUSED:
            for name in (SOCKET_NAME, f"{SOCKET_NAME}.lock"):
                (folder / name).unlink(missing_ok=True)
            folder.rmdir()


def unprivileged_ids() -> tuple[int, int]:
    """Return the user and group that the server runs as when windkeep runs as root."""
    import pwd

    account = pwd.getpwnam("nobody")
    return account.pw_uid, account.pw_gid


def _leave_root() -> None:
    """Become `nobody`, as PostgreSQL demands, keeping only root's access to files.

    That lets the server reach a private home without any folder's permissions being opened up.
    Only root can reach the socket, so the capability gives no client anything new.
    """
    import ctypes

    libc = ctypes.CDLL(None, use_errno=True)

    def check(status: int) -> None:
        if status:
            raise OSError(ctypes.get_errno(), "could not give up root; run as an ordinary user")

    def prctl(*words: int) -> None:
        check(libc.prctl(*(ctypes.c_ulong(word) for word in (*words, 0, 0, 0)[:5])))

    user, group = unprivileged_ids()
    prctl(_PR_SET_SECUREBITS, _SECBIT_NO_SETUID_FIXUP)
    os.setgroups([])
    os.setgid(group)
    os.setuid(user)
    only = 1 << _CAP_DAC_OVERRIDE
    header = (ctypes.c_uint32 * 2)(_CAPABILITY_VERSION_3, 0)
    check(libc.capset(header, (ctypes.c_uint32 * 6)(only, only, only)))
    prctl(_PR_CAP_AMBIENT, _PR_CAP_AMBIENT_RAISE, _CAP_DAC_OVERRIDE)
    prctl(_PR_SET_NO_NEW_PRIVS, 1)


def _keep(users_lock: Path, data: Path, command: list[str]) -> int:
    server = subprocess.Popen(command)

    def stop_when_unused() -> None:
        fcntl.flock(os.open(users_lock, os.O_RDWR), fcntl.LOCK_EX)
        server.send_signal(signal.SIGINT)
        stop_server(data)

    threading.Thread(target=stop_when_unused, daemon=True).start()
    return server.wait()


def _main(mode: str, *words: str) -> int:
    if os.geteuid() == 0:
        _leave_root()
    if mode == "run":
        return subprocess.call(words)
    return _keep(Path(words[0]), Path(words[1]), list(words[2:]))


if __name__ == "__main__":
    sys.exit(_main(*sys.argv[1:]))
