"""`harweb`, `harweb.methods` and `harweb.formats` hold all that a user or a plug-in imports."""

import ast
import doctest
import inspect
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import harweb
from tests.servers import ROOT

PUBLIC = ("harweb", "harweb.methods", "harweb.formats")
each_module = pytest.mark.parametrize("name", PUBLIC)


def offered(name):
    module = import_module(name)
    return {each: getattr(module, each) for each in module.__all__}


def documented(name):
    return [
        each for each in offered(name).values() if inspect.isclass(each) or inspect.isfunction(each)
    ]


@each_module
def test_every_public_class_and_function_has_a_docstring(name):
    def is_bare(thing):
        # A dataclass without one is given its signature.
        return not thing.__doc__ or thing.__doc__.startswith(f"{thing.__name__}(")

    assert [each.__name__ for each in documented(name) if is_bare(each)] == []


@each_module
def test_the_examples_in_docstrings_give_what_they_say(name):
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for thing in (import_module(name), *documented(name)):
        for test in doctest.DocTestFinder().find(thing, extraglobs=offered(name)):
            runner.run(test)
    assert (runner.failures, runner.tries > 0) == (0, True)


def test_editors_see_each_name_where_python_finds_it():
    tree = ast.parse(Path(harweb.__file__).read_text())
    [checked] = [node for node in tree.body if isinstance(node, ast.If)]
    seen = {name.name: line.module for line in checked.body for name in line.names}
    assert seen == harweb._HOMES
    assert set(seen) == set(harweb.__all__) <= set(dir(harweb))


def test_importing_harweb_is_light_and_no_public_name_needs_django():
    program = f"""
import sys, harweb
assert "numpy" not in sys.modules
for name in {PUBLIC}:
    exec(f"from {{name}} import *")
assert not {{"django", "celery"}} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_the_docs_import_only_public_names():
    pages = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
    text = "\n".join(page.read_text() for page in pages)
    modules = re.findall(r"^(?:from|import) ((?:harweb|annotations|evaluation)\S*)", text, re.M)
    assert set(modules) == set(PUBLIC)
