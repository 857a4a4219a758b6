"""Give a reader their own copy of the chapters, and open it in JupyterLab."""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from . import PublishingError
from .notebooks import chapter_paths


def copy_chapters(target: Path) -> None:
    """Copy the chapters that `target` lacks. A file that is there is never touched."""
    if target.exists() and not target.is_dir():
        raise PublishingError(f"{target} is a file. Give a folder for the chapters.")
    target.mkdir(parents=True, exist_ok=True)
    copied = 0
    for chapter in chapter_paths():
        copy, content = target / chapter.name, chapter.read_bytes()
        try:
            with copy.open("xb") as file:
                file.write(content)
            copied += 1
        except FileExistsError:
            if not copy.is_file() or copy.read_bytes() != content:
                print(f"Kept your {copy.name}. Rename it to get a fresh copy beside it.")
    print(f"Copied {copied} chapters to {target}", flush=True)


def open_lab(target: Path, arguments: Sequence[str]) -> int:
    """Run JupyterLab in `target` until it is stopped."""
    command = [sys.executable, "-m", "jupyterlab", f"--ServerApp.root_dir={target.resolve()}"]
    command.append(f"--LabApp.default_url=/lab/tree/{chapter_paths()[0].name}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        # As in a container, where there is often no other user.
        command.append("--allow-root")
    command += arguments
    if os.name == "posix":
        # JupyterLab takes this process's place, so that it gets Ctrl+C and shuts its kernels down.
        os.execv(sys.executable, command)
    return subprocess.call(command)
