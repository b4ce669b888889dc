"""Which modules are the user's own, and digests of the code on disk."""

import hashlib
import importlib.util
import os
import sys
import sysconfig
from collections.abc import Collection, Iterable
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from types import ModuleType

OUR_PACKAGES = ("irp_env", "irp_agents")
MAIN_MODULES = ("__main__", "__mp_main__")

_INSTALL_FOLDERS = {"site-packages", "dist-packages"}
_STANDARD_LIBRARY = sysconfig.get_path("stdlib") + os.sep
_CODE_SUFFIXES = (".py", ".npz")  # the shipped policy decides as much as any code does


def package_of(module: str) -> str:
    """The top-level package of a module's name."""
    return module.partition(".")[0]


def is_users(module: str) -> bool:
    """Whether a module is a script, a notebook, or any other code that is not installed."""
    package = package_of(module)
    if package in OUR_PACKAGES:
        return False
    if package in MAIN_MODULES:
        return True
    location = _location(package)
    if location is None:  # built into Python, or else made in memory
        return package not in sys.modules
    return not is_standard(package) and _INSTALL_FOLDERS.isdisjoint(location.parts)


def is_standard(package: str) -> bool:
    """Whether a package comes with Python."""
    location = _location(package)
    if location is None:
        return package in sys.stdlib_module_names
    installed = not _INSTALL_FOLDERS.isdisjoint(location.parts)
    return str(location).startswith(_STANDARD_LIBRARY) and not installed


def users_modules(also: Collection[str] = ()) -> list[ModuleType]:
    """The user's imported modules, and those of the packages in `also`.

    A package with a compiled extension is left out: it can be neither copied nor imported twice.
    """
    by_package: dict[str, list[ModuleType]] = {}
    for name, module in list(sys.modules.items()):
        if isinstance(module, ModuleType) and vars(module).get("__name__") == name:
            by_package.setdefault(package_of(name), []).append(module)
    found = []
    for package, modules in by_package.items():
        if package in MAIN_MODULES or not (package in also or is_users(package)):
            continue
        files = [str(vars(module).get("__file__")) for module in modules]
        if not any(file.endswith(tuple(EXTENSION_SUFFIXES)) for file in files):
            found += modules
    return found


def package_digest(package: str) -> str:
    """A digest of the code that a top-level package or module has on disk."""
    location = _location(package)
    if location is None:
        return ""
    if location.is_file():
        return _files_digest([location], location.parent)
    files = [path for path in location.rglob("*") if path.suffix in _CODE_SUFFIXES]
    return _files_digest(files, location)


def module_source(name: str) -> bytes:
    """A module's file, found without importing anything. It is empty if there is none."""
    location = _location(package_of(name))
    if location is None:
        return b""
    path = location.joinpath(*name.split(".")[1:])
    return _read(path / "__init__.py" if path.is_dir() else path.with_suffix(".py"))


def our_code_digest() -> str:
    """A digest of irp-env as it is on disk. A version number does not show an edit."""
    return "".join(package_digest(package) for package in OUR_PACKAGES)


def _location(package: str) -> Path | None:
    """The folder of a top-level package, or the file of a top-level module."""
    if package in sys.modules:
        attributes = getattr(sys.modules[package], "__dict__", {})
        folders = attributes.get("__path__")
        file = attributes.get("__file__")
    else:
        spec = importlib.util.find_spec(package) if package.isidentifier() else None
        if spec is None:
            return None
        folders = spec.submodule_search_locations
        file = spec.origin if spec.has_location else None
    place = next(iter(folders or ()), file)
    return Path(place) if place else None


def _files_digest(files: Iterable[Path], root: Path) -> str:
    """A digest of the files' names and content, which is the same on every machine."""
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(root).as_posix() for path in files):
        digest.update(name.encode(errors="replace"))
        digest.update(_read(root / name))
    return digest.hexdigest()


def _read(path: Path) -> bytes:
    """A file's content with Unix line ends, or nothing if it cannot be read."""
    try:
        return path.read_bytes().replace(b"\r\n", b"\n")
    except OSError:
        return b""


OUR_CODE_AT_IMPORT = our_code_digest()
"""What this process runs, whatever has happened to the files since."""
