"""Methods from other packages, and the manual's pages on methods."""

import re
import sys

import pytest

from evaluation.recognition import registry
from evaluation.recognition.running.design import Design
from evaluation.recognition.running.direct import run_design
from evaluation.recognition.running.reference import as_markdown
from harweb.errors import InputError
from tests.releases.guides import versions_of
from tests.servers import ROOT
from tests.worn_sensors import active_trial


@pytest.fixture(params=versions_of("adding-a-method"))
def from_the_guide(request):
    return lambda language: re.search(rf"```{language}\n(.*?)```", request.param, re.DOTALL)[1]


@pytest.fixture
def install(from_the_guide, tmp_path, monkeypatch):
    """Lay the guide's package out as pip would, with these entry points."""

    def install(*entry_points):
        (tmp_path / "lab_methods.py").write_text(from_the_guide("python"))
        about = tmp_path / "lab_methods-1.0.dist-info"
        about.mkdir()
        (about / "METADATA").write_text("Metadata-Version: 2.1\nName: lab-methods\nVersion: 1.0\n")
        (about / "entry_points.txt").write_text("\n".join(entry_points))
        monkeypatch.syspath_prepend(tmp_path)
        registry._locations.cache_clear()

    yield install
    registry._locations.cache_clear()
    sys.modules.pop("lab_methods", None)


@pytest.fixture
def installed(install, from_the_guide):
    install(from_the_guide("toml").replace("project.entry-points.", "").replace('"', ""))


def test_the_guides_method_runs_continuous_isolated_and_swept(installed):
    trials = [active_trial("s1/t1"), active_trial("s2/t1")]

    swept = run_design(Design("nearest-mean", sweep={"window_s": [1, 2]}), trials)
    [isolated] = run_design(Design("nearest-mean", isolated=True), trials)

    assert [run.score().accuracy > 0.9 for run in swept] == [True, True]
    assert isolated.score().accuracy == 1


def test_the_guides_method_shows_in_the_form_and_the_api(installed, as_owner, project):
    listed = {method["name"]: method for method in as_owner.get("/api/v1/methods/").json()}
    form = as_owner.get(f"/projects/{project.pk}/experiments/new/").text

    window = listed["nearest-mean"]["parameters"][0]
    assert (window["name"], window["default"], window["maximum"]) == ("window_s", 2.0, 60)
    assert 'id="nearest-mean-window_s"' in form


def test_a_broken_package_is_explained_and_hides_no_other_method(install):
    install(
        "[harweb.methods]",
        "lost = no_such_module:Method",
        "misnamed = lab_methods:NearestMean",
        "windows = lab_methods:NearestMean",
    )

    with pytest.raises(InputError, match=r"lost cannot be loaded .* No module named"):
        registry.get_method("lost")
    with pytest.raises(InputError, match="whose name is 'misnamed'"):
        registry.get_method("misnamed")
    names = [method.name for method in registry.all_methods()]
    assert "windows" in names
    assert not {"lost", "misnamed", "nearest-mean"} & set(names)


def test_the_manual_lists_the_parameters_as_they_are_declared():
    declared = as_markdown([registry.get_method(name) for name in registry._BUILT_IN])

    stale = "Run: harweb run --describe > docs/parameters.md"
    assert (ROOT / "docs/parameters.md").read_text() == declared, stale
