"""Put a new build in the place of the last one, without touching anything that a reader made."""

import shutil
from pathlib import Path

from inflation_risk.errors import InputError

#: Lists the files that a build wrote, so that the next one can tell them from a reader's.
MANIFEST = ".inflation-risk"


def _files(folder: Path) -> set[str]:
    found = (path for path in folder.rglob("*") if path.is_symlink() or not path.is_dir())
    return {path.relative_to(folder).as_posix() for path in found} - {MANIFEST}


def claim(folder: Path) -> None:
    (folder / MANIFEST).write_text("\n".join(sorted(_files(folder))), encoding="utf-8")


def check_replaceable(folder: Path) -> None:
    ours = not folder.exists() or (folder.is_dir() and ((folder / MANIFEST).is_file() or not _files(folder)))
    if folder.is_symlink() or not ours:
        raise InputError(
            f"{folder} exists and is not a build of this book. Move it, or choose another --out."
        )


def replace(folder: Path, new: Path) -> None:
    """Move `new` to `folder`. Files that were added to the old build are carried over."""
    check_replaceable(folder)
    if (folder / MANIFEST).is_file():
        for name in _files(folder) - set((folder / MANIFEST).read_text(encoding="utf-8").splitlines()):
            if (new / name).exists():
                raise InputError(
                    f"The build would overwrite {folder / name}, which it did not make. Move that file."
                )
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(folder / name, new / name, follow_symlinks=False)
    if folder.exists():
        folder.rename(new.with_name(f"{new.name}.old"))
    new.rename(folder)
