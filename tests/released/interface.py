"""Prints the public names of the package that it imports, with their parameters, as JSON."""

import importlib
import inspect
import json
import pkgutil

import gfp_borgelt

PROTOCOLS = {"__len__", "__iter__", "__getitem__", "__contains__"}


def parameters(value):
    """None for what is not called."""
    try:
        found = inspect.signature(value).parameters.values()
    except (TypeError, ValueError):
        return None
    return [
        {
            "name": parameter.name,
            "kind": parameter.kind.name,
            "default": None if parameter.default is parameter.empty else repr(parameter.default),
        }
        for parameter in found
    ]


def is_ours(value):
    return str(getattr(value, "__module__", "")).startswith("gfp_borgelt")


def members(kind):
    for base in filter(is_ours, kind.__mro__):
        for name in [*vars(base), *inspect.get_annotations(base)]:
            if name in PROTOCOLS or not name.startswith("_"):
                yield name


def public_names():
    inner = [module.name for module in pkgutil.iter_modules(gfp_borgelt.__path__)]
    for path in ["gfp_borgelt", *(f"gfp_borgelt.{name}" for name in inner if name[0] != "_")]:
        module = importlib.import_module(path)
        own = [name for name, value in vars(module).items() if name[0] != "_" and is_ours(value)]
        for name in getattr(module, "__all__", own):
            value = getattr(module, name)
            # Users get these from calls, so their constructors are private.
            is_returned = name in ("Rule", "Rules", "Scan")
            yield f"{path}.{name}", None if is_returned else parameters(value)
            if inspect.isclass(value):
                for member in members(value):
                    yield f"{path}.{name}.{member}", parameters(getattr(value, member, None))


if __name__ == "__main__":
    print(json.dumps({"file": gfp_borgelt.__file__, "names": dict(public_names())}))
