"""A server's queue and its launchers."""

from dataclasses import dataclass

from meguri import _wire as wire


@dataclass(frozen=True)
class Host:
    """A machine of a launcher's hostfile."""

    name: str
    slots: int
    fault: str | None
    """Why it is set aside, if it is."""


@dataclass(frozen=True)
class Launcher:
    """A process that offers slots and starts ranks."""

    name: str
    host: str
    slots: int
    slots_in_use: int
    mpi: bool
    draining: bool
    private: bool
    """Whether it belongs to one `meguri solve`, and takes no other job."""
    hosts: list[Host]


@dataclass(frozen=True)
class Queue:
    """The queue at one moment."""

    paused: bool
    queued_jobs: int
    running_jobs: int
    launchers: list[Launcher]


def read_queue(reply: wire.GetQueueResponse) -> Queue:
    launchers = [_launcher(it) for it in reply.queue.launchers]
    return Queue(reply.queue.paused, reply.queued_jobs, reply.running_jobs, launchers)


def _launcher(it: wire.Launcher) -> Launcher:
    hosts = [Host(host.name, host.slots, host.fault or None) for host in it.hosts]
    return Launcher(
        it.name, it.host, it.slots, it.slots_in_use, it.mpi, it.draining, it.private, hosts
    )
