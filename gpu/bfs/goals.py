"""How a loop on the host learns that a search has reached all its goals."""

from collections.abc import Mapping
from typing import Any

from gpu.device.launcher import Launcher
from gpu.device.runtime import DeviceArray


def count_unreached(launcher: Launcher, values: Mapping[str, Any], levels: DeviceArray) -> None:
    """Add the goals that are unreached to the counter UNREACHED_GOALS.

    `levels` has int32 levels, or one-byte distances.
    """
    if values["goals"] is not None:
        count = len(values["goals"])
        more = {
            "level_bytes": levels.view("u1"),
            "width": levels.dtype.itemsize,
            "num_goals": count,
        }
        launcher.launch_looping("count_unreached", count, {**values, **more})
