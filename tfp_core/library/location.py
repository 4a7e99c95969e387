"""Telling whether the library lies where SQLite's locks do not hold: in a cloud's folder, or on the network."""

import ctypes
import re
import subprocess
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePath

from tfp_core.words import Message

# What the usual services call their folders. An organisation's name may follow.
_CLOUD_FOLDER = re.compile(
    r"(OneDrive|Dropbox|Google ?Drive|My Drive|iCloud ?Drive|Mobile Documents|CloudStorage|Nextcloud|ownCloud"
    r"|Yandex\.?Disk|Nutstore|BaiduSyncdisk|坚果云)( - .+| \(.+\))?",
    re.IGNORECASE,
)
# What some leave in a folder of any name.
_CLOUD_MARKS = (".dropbox.cache", ".stfolder")
_NETWORK_SYSTEMS = re.compile(r"nfs\d?|cifs|smb\w*|afpfs|afs|webdav|davfs|fuse\.(sshfs|rclone|s3fs|gvfsd-fuse)")
# A line of /proc/self/mounts on Linux, and one that `mount` prints on macOS.
_MOUNTS = (re.compile(r".+ on (?P<at>/.*) \((?P<system>\w+).*\)"), re.compile(r"\S+ (?P<at>/\S*) (?P<system>\S+) .*"))
_REMOTE_DRIVE = 4


@cache
def risk_at(folder: Path) -> Message | None:
    """A warning if the folder is seen to be synced or on the network. Not every such folder can be told."""
    real = folder.resolve()
    if _is_synced(real):
        template = (
            "The library is in {folder}, which is synced to a cloud. That can damage it. Close the dashboard, move "
            "the folder to one that is not synced, and set TFP_DATA_DIR to that."
        )
        return Message("library_synced", template, folder=real)
    if _is_remote_drive(real) or _NETWORK_SYSTEMS.fullmatch(file_system(real, _mount_table())):
        template = (
            "The library is in {folder}, which is on the network. That can damage it. Close the dashboard, move the "
            "folder to this computer's own disk, and set TFP_DATA_DIR to that."
        )
        return Message("library_on_network", template, folder=real)
    return None


def _is_synced(folder: Path) -> bool:
    if any(map(_CLOUD_FOLDER.fullmatch, folder.parts)):
        return True
    with suppress(OSError):
        return any((above / mark).exists() for above in (folder, *folder.parents) for mark in _CLOUD_MARKS)
    return False


def _is_remote_drive(folder: Path) -> bool:
    if sys.platform == "win32":
        return ctypes.windll.kernel32.GetDriveTypeW(folder.anchor) == _REMOTE_DRIVE
    return False


def _mount_table() -> str:
    with suppress(OSError, subprocess.SubprocessError):
        if sys.platform == "darwin":
            return subprocess.check_output(["/sbin/mount"], errors="replace", timeout=5)
        return Path("/proc/self/mounts").read_text("utf-8", "replace")
    return ""


def file_system(folder: PurePath, mount_table: str) -> str:
    """The type of the innermost mount that holds the folder, or nothing if the table has none."""
    found = filter(None, (form.fullmatch(line) for line in mount_table.splitlines() for form in _MOUNTS))
    systems = {PurePath(mount["at"].replace("\\040", " ")): mount["system"] for mount in found}
    return next((systems[above] for above in (folder, *folder.parents) if above in systems), "")
