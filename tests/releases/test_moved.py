"""Every module and name of a release still imports, wherever it has gone."""

import json
import pickle
import subprocess
import sys
import warnings
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import pytest

from harweb.moved import MOVED

HERE = Path(__file__).parent
DELETED = set((HERE / "deleted.txt").read_text().partition("\n\n")[2].split())


def missing(modules):
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        for name, defined in modules.items():
            module = import_module(name)
            yield from (f"{name}:{each}" for each in defined if not hasattr(module, each))


@pytest.mark.parametrize("listed", sorted(HERE.glob("*/modules.json")), ids=lambda p: p.parent.name)
def test_a_release_lost_only_the_internal_names_that_are_listed_as_deleted(listed):
    modules = json.loads(listed.read_text())
    del modules["harweb.__main__"]
    assert set(missing(modules)) - DELETED == set()


@pytest.mark.filterwarnings("error::DeprecationWarning:harweb")
def test_each_row_leads_straight_to_a_present_name():
    assert [new for new in MOVED.values() if new in MOVED] == []
    assert all(resolve_name(new) is not None for new in MOVED.values())


def test_an_old_import_gives_the_same_object_and_warns_at_the_callers_line():
    from annotations.core.time import to_us

    with pytest.warns(DeprecationWarning, match="moved to annotations.core.time.to_us") as caught:
        from annotations.labels.spans import to_us as old
    assert old is to_us
    assert {each.filename for each in caught} == {__file__}


def test_a_pickle_that_names_an_old_module_loads():
    from evaluation.scoring.selection import Selection

    with pytest.warns(DeprecationWarning, match="has moved"):
        assert pickle.loads(b"cevaluation.scoring.picks\nPick\n.") is Selection


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_what_never_existed_still_fails_to_import():
    with pytest.raises(ImportError):
        from annotations.labels.spans import nothing  # noqa: F401
    with pytest.raises(ModuleNotFoundError):
        import_module("annotations.api.nothing")


def test_an_old_import_works_as_the_first_line_of_a_program():
    program = "from evaluation.scoring.picks import *; print(Pick.__name__)"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout == "Selection\n"
    assert "DeprecationWarning" in done.stderr
