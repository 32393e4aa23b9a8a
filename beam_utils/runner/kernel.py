"""The kernel that runs a chapter: this environment's Python, with nothing sent to the terminal."""

import os
import subprocess
import sys
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager


class QuietKernelManager(AsyncKernelManager):
    """Cell outputs reach the notebook as messages. What is left is the kernel's own chatter."""

    def __init__(self, **options: Any) -> None:
        # With no folder to search, a "python3" kernel of another environment cannot be chosen.
        super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        await super().start_kernel(**options | silent)


class TalkingKernelManager(QuietKernelManager):
    """A kernel whose simulations draw their progress bars, for `BarsOnly` to pass on."""

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        await super().start_kernel(**options | {"env": os.environ | {"BEAM_PROGRESS": "1"}})


class BarsOnly:
    """Takes a kernel's standard error, and shows the terminal its progress bars alone."""

    def write(self, text: str) -> None:
        if is_progress_bar(text):
            sys.stderr.write(f"{text}\x1b[K")

    def flush(self) -> None:
        sys.stderr.flush()


def is_progress_bar(text: str) -> bool:
    return text.startswith("\r")
