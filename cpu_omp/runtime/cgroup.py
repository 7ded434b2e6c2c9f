"""The limits that Linux control groups, version 1 or 2, put on this process."""

import math
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from cpu_omp.runtime.system import read_text

_MEMBERSHIP = "/proc/self/cgroup"
_MOUNTS = "/proc/self/mountinfo"

# The rows of memory.stat that the kernel cannot drop to make room, in versions 2 and 1.
# Shared memory includes the files of a tmpfs, and is also counted among the cached files.
_HELD_MEMORY = ("anon", "shmem"), ("total_rss", "total_shmem")


def cpu_quota() -> int | None:
    """The CPU quota in cores, rounded up, or None if there is none."""
    quotas = []
    for group in _groups("cpu"):
        match _numbers(group, "cpu.max") or _numbers(
            group, "cpu.cfs_quota_us", "cpu.cfs_period_us"
        ):
            case [quota, period] if quota > 0 and period > 0:
                quotas.append(math.ceil(quota / period))
    return min(quotas, default=None)


def memory_headroom() -> int | None:
    """Bytes left under the memory limit, or None if there is none. Cached files count as free."""
    headrooms = []
    for group in _groups("memory"):
        match _numbers(group, "memory.max") or _numbers(group, "memory.limit_in_bytes"):
            case [limit]:
                words = read_text(group / "memory.stat").split()
                usage = dict(zip(words[::2], words[1::2], strict=False))
                held = max(sum(int(usage.get(row, 0)) for row in rows) for rows in _HELD_MEMORY)
                headrooms.append(max(0, limit - held))
    return min(headrooms, default=None)


def _groups(controller: str) -> Iterator[Path]:
    """The folders of our group and all above it, since each one's limit applies."""
    # Version 2 has one hierarchy, which lists no controllers.
    ours = {}
    for line in read_text(_MEMBERSHIP).splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        if controller in controllers.split(",") or not controllers:
            ours["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for kind, root, mount_point in _mounts(controller):
        if kind in ours and ours[kind].is_relative_to(root):
            below = ours[kind].relative_to(root)
            yield from (mount_point / folder for folder in (below, *below.parents))


def _mounts(controller: str) -> Iterator[tuple[str, str, Path]]:
    """The file system's type, the group at the top of the mount, and where it is mounted.

    A folder's name says nothing reliable, and a container may see only its own group.
    """
    for line in read_text(_MOUNTS).splitlines():
        mount, _, file_system = line.partition(" - ")
        match file_system.split(" "):
            case ["cgroup" | "cgroup2" as kind, _, options]:
                if kind == "cgroup2" or controller in options.split(","):
                    root, mount_point = map(_unescaped, mount.split(" ")[3:5])
                    yield kind, root, Path(mount_point)


def _unescaped(path: str) -> str:
    """The table of mounts has blanks and backslashes in octal."""
    return re.sub(r"\\([0-7]{3})", lambda found: chr(int(found[1], 8)), path)


def _numbers(group: Path, *names: str) -> list[int]:
    words = (word for name in names for word in read_text(group / name).split())
    return [int(word) for word in words if word.isdecimal()]
