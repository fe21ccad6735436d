"""Run a command beside a one-node Slurm of its own: with_slurm.py [--accounting] COMMAND...

The daemons listen on loopback, keep their files in a temporary folder, and are stopped at the end.
"""

import getpass
import ipaddress
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

PROGRAMS = {
    "munged": "munge",
    "slurmctld": "slurmctld",
    "slurmd": "slurmd",
    "sbatch": "slurm-client",
}
OF_ACCOUNTING = {"slurmdbd": "slurmdbd", "mariadbd": "mariadb-server"}
HOST, USER = socket.gethostname().partition(".")[0], getpass.getuser()


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def quietly(*command: str | Path) -> str:
    return subprocess.run(command, capture_output=True, text=True, timeout=60).stdout


def listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def start(stack: ExitStack, folder: Path, ready: Callable[[], bool], *command: str | Path) -> None:
    """Start a daemon in the foreground, and wait until it is `ready`."""
    log = folder / f"{command[0]}.log"
    output = stack.enter_context(log.open("w"))
    daemon = subprocess.Popen(
        command, stdout=output, stderr=output, cwd=folder, start_new_session=True
    )
    stack.callback(stop, daemon)
    deadline = time.monotonic() + 60
    while not ready():
        if daemon.poll() is not None or time.monotonic() > deadline:
            sys.exit(f"{command[0]} did not start:\n{log.read_text()[-2000:]}")
        time.sleep(0.1)


def stop(daemon: "subprocess.Popen[bytes]") -> None:
    daemon.terminate()
    try:
        daemon.wait(20)
    except subprocess.TimeoutExpired:
        daemon.kill()


def cancel_all() -> None:
    quietly("scancel", f"--user={USER}")
    deadline = time.monotonic() + 45
    while quietly("squeue", "--noheader") and time.monotonic() < deadline:
        time.sleep(0.5)


def start_accounting(stack: ExitStack, folder: Path, shared: str) -> str:
    """Return the lines that slurm.conf needs for it."""
    database, port, data = free_port(), free_port(), f"--datadir={folder}/database"
    quietly("mariadb-install-db", "--no-defaults", data, f"--user={USER}", "--skip-test-db")
    places = f"--socket={folder}/mariadb", f"--port={database}", "--bind-address=127.0.0.1"
    options = "--no-defaults", data, f"--user={USER}", "--skip-grant-tables", *places
    start(stack, folder, lambda: listens(database), "mariadbd", *options)
    (folder / "slurmdbd.conf").touch(0o600)
    (folder / "slurmdbd.conf").write_text(
        f"{shared}DbdHost={HOST}\nDbdAddr=127.0.0.1\nDbdPort={port}\nPidFile={folder}/slurmdbd.pid\n"
        "CommunicationParameters=NoInAddrAny\nStorageType=accounting_storage/mysql\n"
        f"StorageHost=127.0.0.1\nStoragePort={database}\nStorageUser={USER}\n"
    )
    start(stack, folder, lambda: listens(port), "slurmdbd", "-D")
    return (
        "AccountingStorageType=accounting_storage/slurmdbd\nAccountingStorageHost=127.0.0.1\n"
        f"AccountingStoragePort={port}\nAccountingStoragePass={folder}/munge\n"
    )


def start_slurm(stack: ExitStack, folder: Path, accounting: bool) -> None:
    os.environ["SLURM_CONF"] = str(folder / "slurm.conf")
    quietly("mungekey", "--create", f"--keyfile={folder}/key")
    files = [f"--{kind}-file={folder}/{kind}" for kind in ("key", "pid", "seed")]
    munge = "munged", "--foreground", "--force", f"--socket={folder}/munge", *files
    start(stack, folder, (folder / "munge").exists, *munge)
    shared, port = f"SlurmUser={USER}\nAuthInfo=socket={folder}/munge\n", free_port()
    (folder / "slurm.conf").write_text(
        f"""{shared}{start_accounting(stack, folder, shared) if accounting else ""}ClusterName=test
SlurmdUser={USER}
SlurmctldHost={HOST}(127.0.0.1)
SlurmctldPort={port}
SlurmdPort={free_port()}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName={HOST} NodeAddr=127.0.0.1 CPUs=16 RealMemory=64000
PartitionName=short Nodes={HOST} Default=YES MaxTime=60 State=UP
"""
    )
    for name in ("state", "spool"):
        (folder / name).mkdir()
    start(stack, folder, lambda: listens(port), "slurmctld", "-D")
    start(stack, folder, lambda: quietly("sinfo", "-h", "-o%T").strip() == "idle", "slurmd", "-D")
    stack.callback(cancel_all)


def main(words: list[str]) -> int:
    accounting = words[:1] == ["--accounting"]
    os.environ["PATH"] += os.pathsep + "/usr/sbin"
    needed = PROGRAMS | (OF_ACCOUNTING if accounting else {})
    if missing := [package for program, package in needed.items() if not shutil.which(program)]:
        sys.exit(f"Slurm is missing. On Debian: apt-get install {' '.join(missing)}")
    if not ipaddress.ip_address(socket.gethostbyname(HOST)).is_loopback:
        sys.exit(f"The name {HOST} must resolve to loopback, or Slurm would listen to the network.")
    for name in [name for name in os.environ if name.startswith(("SLURM_", "SBATCH_", "SQUEUE_"))]:
        del os.environ[name]
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm")))
        start_slurm(stack, folder, accounting)
        return subprocess.run(
            words[accounting:], env=os.environ | {"SSPREG_TEST_SLURM": "1"}
        ).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
