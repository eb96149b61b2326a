"""The files that the guides tell a reader to save."""

import re
from pathlib import Path

CHECKOUT = Path(__file__).parents[2]
_LISTING = re.compile(r"[Ss]ave\s+(?:this|it)\s+as\s+`([^`]+)`[^`]*?:\n\n```\w+\n(.*?)```", re.DOTALL)


def listings(page: Path) -> dict[str, str]:
    return dict(_LISTING.findall(page.read_text()))


def save_listings(folder: Path, *pages: Path) -> Path:
    """Those of every guide, and over them those of these pages."""
    for page in [*(CHECKOUT / "docs" / "guides").glob("*.md"), *pages]:
        for name, text in listings(page).items():
            (folder / name).write_text(text)
    return folder


def add_rival_modules(folder: Path) -> None:
    """Make this a project with modules of its own that bear the names of ours."""
    for name in ("gateway", "exchange", "config"):
        (folder / f"{name}.py").write_text(f"raise SystemExit('the project\\'s own {name} was imported')\n")
