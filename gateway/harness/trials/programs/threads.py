"""Whether a program is at work, which on a busy machine its silence does not tell."""

from pathlib import Path


def is_running(pid: int) -> bool:
    """Whether a thread of it or of its descendants has a processor, or waits for one. Only Linux says."""
    try:
        for task in Path(f"/proc/{pid}/task").iterdir():
            if (task / "stat").read_bytes().rpartition(b") ")[2][:1] in (b"R", b"D"):
                return True
            if (children := task / "children").exists() and any(
                map(is_running, map(int, children.read_text().split()))
            ):
                return True
    except OSError:
        pass
    return False
