"""Stops with the cause on a processor that numpy would die on, with "Illegal instruction".

The check runs on import, so this module must come before any that imports numpy.
"""

import ctypes
import os
import re
import sys
from contextlib import suppress
from pathlib import Path

# What x86-64-v2 adds, by Linux's name and the bit of ECX in leaf 1 of CPUID.
_OF_V2 = {"pni": 0, "ssse3": 9, "cx16": 13, "sse4_1": 19, "sse4_2": 20, "popcnt": 23}
_FIRST_NUMPY_FOR_V2 = (2, 4)


def _lacking() -> list[str]:
    if sys.platform != "linux" or os.uname().machine != "x86_64":
        return []
    # glibc 2.33 and later ask the processor itself, which an emulator's /proc does not.
    if leaf := getattr(ctypes.pythonapi, "__x86_get_cpuid_feature_leaf", None):
        leaf.restype = ctypes.POINTER(ctypes.c_uint * 4)
        _eax, _ebx, ecx, _edx = leaf(0).contents
        return [name for name, bit in _OF_V2.items() if not ecx >> bit & 1]
    with suppress(OSError):
        if flags := re.search(r"^flags\s*:(.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE):
            return [name for name in _OF_V2 if name not in flags[1].split()]
    return []


def _require_fit() -> None:
    if not (lacking := _lacking()):
        return
    from importlib.metadata import version

    numpy = version("numpy")
    if tuple(map(int, numpy.split(".")[:2])) >= _FIRST_NUMPY_FOR_V2:
        raise SystemExit(
            f"numpy {numpy} needs a processor of level x86-64-v2, and this one lacks "
            f"{', '.join(lacking)}. In a virtual machine, change the processor's type from kvm64 "
            "or qemu64 to host or x86-64-v2. Or install an earlier numpy: pip install 'numpy<2.4'"
        )


_require_fit()
