from cudasim.device import device as _device
from cupy.cuda import runtime


class Device:
    def __init__(self, device=None):
        self._id = _device.current.id if device is None else device
        self._outer = []
        if self._id >= runtime.getDeviceCount():
            raise runtime.CUDARuntimeError(101)

    @property
    def id(self):
        return self._id

    @property
    def compute_capability(self):
        return "75"

    @property
    def attributes(self):
        return {
            "MultiProcessorCount": _device.multiprocessors,
            "MaxThreadsPerMultiProcessor": _device.multiprocessor_threads,
            "HostRegisterReadOnlySupported": int(_device.can_register_read_only),
        }

    def synchronize(self):
        _device.settle()

    def __enter__(self):
        self._outer.append(_device.current.id)
        _device.current.id = self._id
        return self

    def __exit__(self, *_error):
        _device.current.id = self._outer.pop()
