"""`harweb.methods`, as the author of a plug-in meets it."""

import doctest
import inspect
import re
import subprocess
import sys

import pytest

from harweb import methods
from tests.servers import ROOT

GUIDE = (ROOT / "docs/adding-a-method.md").read_text()
OFFERED = [getattr(methods, name) for name in methods.__all__]
DOCUMENTED = [
    each
    for each in OFFERED
    if (inspect.isclass(each) or inspect.isfunction(each))
    and each.__module__.startswith("evaluation.")
]
WITH_EXAMPLES = [each for each in (methods, *DOCUMENTED) if ">>>" in each.__doc__]


def test_importing_it_loads_neither_django_nor_celery():
    code = "import sys, harweb.methods; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True, cwd=ROOT).split()
    assert "harweb.methods" in loaded
    assert not {"django", "celery"} & set(loaded)


def test_the_guide_imports_nothing_else_and_lists_every_name():
    assert re.findall(r"^(?:from|import) (\S+)", GUIDE, re.MULTILINE) == ["numpy", "harweb.methods"]
    assert [name for name in methods.__all__ if f"`{name}`" not in GUIDE] == []


def test_each_class_and_function_has_a_written_docstring():
    # A dataclass with none is given its signature.
    assert [each for each in DOCUMENTED if each.__doc__.startswith(f"{each.__name__}(")] == []


@pytest.mark.parametrize("owner", WITH_EXAMPLES, ids=lambda owner: owner.__name__)
def test_the_example_in_a_docstring_gives_what_it_shows(owner):
    [example] = doctest.DocTestFinder(recurse=False).find(owner)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted
    assert not failed
