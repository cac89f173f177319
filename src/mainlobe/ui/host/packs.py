"""In the page, code that the opening view does not need is fetched when it is first imported."""

import importlib
import json
import sys
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

_pack_of: dict[str, str] = {}


class PackNeeded(BaseException):
    """Not an `Exception`, so that no library mistakes it for a missing optional dependency."""


class _Finder:
    """Goes first on `sys.meta_path`, and stops an import whose pack has not arrived."""

    @staticmethod
    def find_spec(name: str, _path: object = None, _target: object = None) -> None:
        if name in _pack_of:
            raise PackNeeded(_pack_of[name])


class _Rest:
    """Goes last on `sys.meta_path`, and finds modules of the standard library that are in packs.

    This is needed where one package lies partly in the library's archive and partly in a pack.
    """

    @staticmethod
    def find_spec(name: str, path: object = None, _target: object = None) -> ModuleSpec | None:
        folder = Path(__file__).parents[3].joinpath(*name.split(".")[:-1])
        return PathFinder.find_spec(name, [str(folder)]) if path else None


def watch(modules_by_pack_json: str) -> None:
    """Record which modules are in which pack, and intercept their imports.

    A package's name covers all the modules in it.
    """
    for pack, modules in json.loads(modules_by_pack_json).items():
        _pack_of.update(dict.fromkeys(modules, pack))
    sys.meta_path[:] = [_Finder, *sys.meta_path, _Rest]


def arrived(pack: str) -> None:
    """Let imports from this pack go through."""
    for module in [module for module, home in _pack_of.items() if home == pack]:
        del _pack_of[module]
    importlib.invalidate_caches()
