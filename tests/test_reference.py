"""Every public name has a complete docstring, and the site that is made from them builds."""

import inspect
import re
import subprocess
import sys
from functools import cached_property

import pytest
from helpers import ROOT

import gfp_borgelt
import gfp_borgelt.mlxtend
import gfp_borgelt.sklearn


def members(kind):
    """Those that this package defines, unlike the ones that come from scikit-learn."""
    owners = [each for each in kind.__mro__[::-1] if each.__module__.startswith("gfp_borgelt")]
    for name, member in {k: v for owner in owners for k, v in vars(owner).items()}.items():
        if name.startswith("_"):
            continue
        if isinstance(member, property | cached_property):
            yield name, member
        elif inspect.isroutine(member) and member.__module__.startswith("gfp_borgelt"):
            yield name, getattr(kind, name)


def public_names():
    for module in (gfp_borgelt, gfp_borgelt.mlxtend, gfp_borgelt.sklearn):
        for name in module.__all__:
            path, value = f"{module.__name__}.{name}", getattr(module, name)
            yield path, value
            if inspect.isclass(value):
                yield from ((f"{path}.{inner}", member) for inner, member in members(value))


PUBLIC = dict(public_names())
CALLABLE = [path for path, value in PUBLIC.items() if callable(value)]


def sections(value):
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(value.__doc__), flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def described(section):
    """The names that have an indented description below them."""
    heads = re.findall(r"^(\w[\w, ]*?)(?: : .*)?\n    \S", section, re.MULTILINE)
    return [name for head in heads for name in head.split(", ")]


def parameters(value):
    if inspect.isclass(value) and issubclass(value, Exception):
        return []
    names = inspect.signature(value).parameters
    return [name for name in names if name != "self" and not name.startswith("_")]


@pytest.mark.parametrize("path", PUBLIC)
def test_a_docstring_opens_with_a_sentence(path):
    assert (PUBLIC[path].__doc__ or "").split("\n")[0].endswith(".")


@pytest.mark.parametrize("path", CALLABLE)
def test_a_docstring_has_each_parameter_the_result_and_an_example(path):
    """The examples themselves run as doctests."""
    value = PUBLIC[path]
    found = sections(value)
    # Users never make a Rule, so its fields are described as attributes.
    heading = "Attributes" if value is gfp_borgelt.Rule else "Parameters"
    assert sorted(described(found.get(heading, ""))) == sorted(parameters(value))
    if not inspect.isclass(value):
        has_result = inspect.signature(value).return_annotation is not None
        assert bool(re.match(r"\S.*\n    \S", found.get("Returns", ""))) == has_result
    assert ">>> " in found.get("Examples", "")


def test_the_site_builds_with_no_warning_and_has_every_public_name(tmp_path):
    pytest.importorskip("mkdocstrings")
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0 and "WARNING" not in done.stderr, done.stderr
    page = (tmp_path / "api.html").read_text("utf-8")
    assert sorted(set(PUBLIC) - set(re.findall(r'id="(gfp_borgelt[\w.]*)"', page))) == []
    # Parameters that share a description keep their own defaults.
    text = re.sub(r"<[^>]*>|\s", "", page)
    assert "max_len(int,default:4)" in text and "max_len(int,default:10)" not in text
