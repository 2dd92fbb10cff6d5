"""A project's saved models."""

import os
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict

import harweb
from harweb.client.errors import NotFoundError
from harweb.client.remote import Part, Remote, one_of
from harweb.client.trials import Selection
from harweb.files import atomic_file

if TYPE_CHECKING:
    from evaluation.saved_models.portable.model import TrainedModel


class Training(TypedDict, total=False):
    """What a model learns from. A result brings its own parameters, seed and tier."""

    trials: Selection | None
    without: Selection | None
    parameters: Mapping[str, Any]
    seed: int
    tier: str


class Model(Remote):
    """One version of a trained model. Its card is in `data`."""

    @property
    def version(self) -> int:
        return self.data["version"]

    @property
    def method(self) -> str:
        return self.data["method"]

    def wait(self, timeout_s: float | None = None) -> "Model":
        """Return it once it is trained, or raise why that failed."""
        if self.data["job"] and not self.data["is_ready"]:
            self._api.wait(self.data["job"], timeout_s)
            self.data = self._api.get(f"models/{self.id}/")
        return self

    def download(self, path: str | os.PathLike[str]) -> Path:
        """Save it as the file that `harweb.load_model` and `harweb predict` take."""
        content = self._api.send("GET", f"models/{self.id}/file/")
        with atomic_file(target := Path(path).expanduser()) as partial:
            partial.write_bytes(content)
        return target

    def load(self) -> "TrainedModel":
        """Return it ready to predict in this process."""
        with tempfile.TemporaryDirectory() as folder:
            return harweb.load_model(self.download(Path(folder, "model.harweb")))

    def _summary(self) -> str:
        return f"version {self.version}, {self.method}"

    def _parts(self) -> Iterable[Part]:
        return [] if self.data["is_ready"] else ["It is not yet trained."]


def model_named(models: Sequence[Model], name: str, version: int | None) -> Model:
    spelt = one_of(list({each.name: each for each in models}.values()), name, "model").name
    versions = {each.version: each for each in models if each.name == spelt}
    if version is None:
        return max(versions.values(), key=lambda each: (each.data["is_ready"], each.version))
    if version not in versions:
        raise NotFoundError(f"{spelt} has no version {version}, only {sorted(versions)}.")
    return versions[version]
