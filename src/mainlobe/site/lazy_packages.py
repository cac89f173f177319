"""Stand-ins for the `__init__` modules of Panel and Bokeh that import a name when it is first used.

The real ones import every widget and model, and most of their import time goes on making classes
that this app never uses. These `__init__` modules do nothing else, so nothing is lost.
"""

import ast
import importlib
import inspect
from collections.abc import Iterator

LAZY_PACKAGES = (
    "bokeh.embed",
    "bokeh.io",
    "bokeh.models",
    "bokeh.models.annotations",
    "bokeh.models.renderers",
    "bokeh.models.ui",
    "bokeh.models.widgets",
    "panel",
    "panel.io",
    "panel.layout",
    "panel.models",
    "panel.pane",
    "panel.theme",
    "panel.widgets",
)

_ENDINGS = {
    "panel": "import panel.reactive",  # Panel's circular imports work only when entered here
    "panel.io": "serve = None",  # it would bring in pandas; ui/host/bridge.py does its job
}

_TEMPLATE = """
import importlib, sys, types

_HOMES = {homes!r}
__all__ = {public!r}


class _LazyPackage(types.ModuleType):
    def __getattr__(self, name):
        if name not in _HOMES:
            raise AttributeError(f"module {{__name__!r}} has no attribute {{name!r}}")
        module, attribute = _HOMES[name]
        value = importlib.import_module(module)
        vars(self)[name] = getattr(value, attribute) if attribute else value
        return vars(self)[name]

    def __setattr__(self, name, value):
        # Importing the module panel.io.state must not hide the object panel.io.state.
        if not (isinstance(value, types.ModuleType) and _HOMES.get(name, ("", ""))[1]):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _LazyPackage
"""


def lazy_init(package: str) -> str:
    """Return the source of a package's stand-in."""
    module = importlib.import_module(package)
    homes = dict(_imported_names(package, ast.parse(inspect.getsource(module))))
    source = _TEMPLATE.format(homes=homes, public=tuple(getattr(module, "__all__", ())))
    return source + _ENDINGS.get(package, "")


def _imported_names(package: str, tree: ast.Module) -> Iterator[tuple[str, tuple[str, str]]]:
    """Yield each imported name, with its module and its name there ("" for a module)."""
    for node in tree.body:
        if not isinstance(node, ast.ImportFrom) or node.module == "__future__":
            continue
        home = importlib.import_module("." * node.level + (node.module or ""), package)
        for alias in node.names:
            if alias.name == "*":
                yield from ((name, (home.__name__, name)) for name in home.__all__)
            elif home.__name__ == package:
                yield alias.asname or alias.name, (f"{package}.{alias.name}", "")
            else:
                yield alias.asname or alias.name, (home.__name__, alias.name)
