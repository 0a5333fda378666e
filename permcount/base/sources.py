"""The package's own files, whether it lies in a folder or in a zip."""

import hashlib
from collections.abc import Callable, Iterator
from importlib import resources
from importlib.resources.abc import Traversable


def package_file(path: str) -> Traversable:
    """A file or folder of the package, such as "planning/basis6.txt"."""
    return resources.files("permcount").joinpath(path)


def source_checksum(is_wanted: Callable[[str], bool] = lambda path: True) -> str | None:
    """A checksum of the package's code and tables, or of those whose paths are wanted.

    It is None if they cannot be read, as in a frozen program that holds only bytecode.
    """
    digest = hashlib.sha256()
    try:
        sources = _source_files(resources.files("permcount"))
        files = {path: file for path, file in sources if is_wanted(path)}
        for path, file in files.items():
            content = file.read_bytes().replace(b"\r\n", b"\n")  # as git writes it on Windows
            digest.update(f"{path} {len(content)} ".encode())
            digest.update(content)
    except OSError:
        return None
    has_code = any(path.endswith(".py") for path in files)
    return digest.hexdigest()[:12] if has_code else None


def _source_files(folder: Traversable, prefix: str = "") -> Iterator[tuple[str, Traversable]]:
    """The path and file of each source, at any depth, skipping hidden files and dangling links."""
    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name):
        if entry.name.startswith(".") or entry.name == "__pycache__":
            continue
        if entry.name.endswith((".py", ".txt")) and entry.is_file():
            yield prefix + entry.name, entry
        elif entry.is_dir():
            yield from _source_files(entry, f"{prefix}{entry.name}/")
