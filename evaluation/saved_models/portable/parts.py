"""The only classes that a model file can name.

The names here, and the fields of these classes, are the file format. A class may move, and may
gain a field whose default does what it did before. `tests/releases/models` checks that.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from pkgutil import resolve_name
from typing import Any

_SHARED = "evaluation.recognition."
_ENSEMBLE, _SAX, _SVD, _WARD = (
    f"{_SHARED}methods.{n}." for n in ("ensemble", "sax", "svd", "ward")
)
_OWN = "evaluation.saved_models.portable.estimators:"


@dataclass(frozen=True)
class Part:
    home: str
    """`module:Class`, imported when it is first needed."""
    attributes: tuple[str, ...] = ()
    """What to store of a class that trains in its constructor."""
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """For the numbers that decide how much memory a prediction takes."""

    def fields_of(self, value: Any) -> dict[str, Any]:
        names = [each.name for each in fields(value)] if is_dataclass(value) else None
        return {name: getattr(value, name) for name in names or self.attributes or value._fields}

    def build(self, values: Mapping[str, Any]) -> Any:
        for name, (low, high) in self.bounds.items():
            if not low <= values[name] <= high:
                raise ValueError(f"{name} is out of range")
        kind = resolve_name(self.home)
        if not self.attributes:
            return kind(**values)
        built = object.__new__(kind)
        vars(built).update({name: values[name] for name in self.attributes})
        return built


PARTS = {
    "forest": Part(f"{_OWN}Forest"),
    "linear-classifier": Part(f"{_OWN}LinearClassifier"),
    "column": Part(f"{_SHARED}features.columns:Column"),
    "standardiser": Part(f"{_SHARED}features.standardiser:Standardiser"),
    "space": Part(f"{_SHARED}features.decomposition:Space"),
    "window-classes": Part(f"{_SHARED}window_method:WindowClasses"),
    "transitions": Part(f"{_SHARED}decoding.viterbi:Transitions"),
    "table-model": Part(f"{_SHARED}classifiers.table_model:TableModel"),
    "lda": Part(f"{_SHARED}classifiers.gaussian:Lda"),
    "naive-bayes": Part(f"{_SHARED}classifiers.gaussian:NaiveBayes"),
    "hmm": Part(f"{_SHARED}classifiers.hmm.model:Hmm"),
    "trees": Part(
        f"{_SHARED}classifiers.catalogue:Trees",
        ("estimator", "importances", "class_count"),
        {"class_count": (1, 10_000)},
    ),
    "svm": Part(f"{_SHARED}classifiers.catalogue:Svm", ("estimator", "importances")),
    "dt-lda": Part(
        f"{_SHARED}classifiers.catalogue:DtLda", ("tree", "lda", "radii", "importances")
    ),
    "ensemble": Part(f"{_ENSEMBLE}model:EnsembleModel"),
    "ensemble-inputs": Part(f"{_ENSEMBLE}inputs:Inputs"),
    "resolution": Part(f"{_ENSEMBLE}resolution:Resolution", bounds={"step_s": (0.01, 3600)}),
    "short-windows": Part(f"{_ENSEMBLE}short_windows:ShortWindows"),
    "imputer": Part(f"{_ENSEMBLE}imputation:Imputer"),
    "flip-detector": Part(f"{_ENSEMBLE}axis_flips:FlipDetector"),
    "soft-voting": Part(f"{_ENSEMBLE}soft_voting:SoftVoting"),
    "network": Part(f"{_ENSEMBLE}network:Network"),
    "decoding": Part(f"{_ENSEMBLE}decoding:Decoding"),
    "decoding-choice": Part(f"{_ENSEMBLE}decoding:Choice"),
    "svd": Part(f"{_SVD}method:SvdModel"),
    "cosine-matcher": Part(f"{_SVD}matcher:CosineMatcher", bounds={"class_count": (1, 10_000)}),
    "sax": Part(f"{_SAX}sax:SaxModel"),
    "levels": Part(f"{_SAX}levels:Levels"),
    "magnitude-sax": Part(f"{_SAX}magnitude_sax:MagnitudeModel"),
    "alphabet": Part(f"{_SAX}magnitude_sax:Alphabet", bounds={"length": (1, 100_000)}),
    "quaternion-sax": Part(f"{_SAX}quaternion_sax:QuaternionModel"),
    "sequences": Part(f"{_SAX}sequences:Sequences"),
    "sound-and-motion": Part(f"{_WARD}training:Classifiers"),
    "motion-scaling": Part(f"{_WARD}training_set:Scaling"),
    "sound-classifier": Part(f"{_WARD}sound_classifier:SoundClassifier"),
    "hmm-classifier": Part(f"{_WARD}motion_classifier:HmmClassifier"),
    "naive-bayes-classifier": Part(f"{_WARD}motion_classifier:NaiveBayesClassifier"),
    "rank-regression": Part(f"{_WARD}fusion:RankRegression"),
}

_NAMES = {part.home: name for name, part in PARTS.items()}


def part_name(value: Any) -> str | None:
    return _NAMES.get(f"{type(value).__module__}:{type(value).__qualname__}")
