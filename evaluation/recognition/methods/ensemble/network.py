"""A network with one hidden layer that sees newly varied rows in every batch."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from evaluation.recognition.features.columns import Floats
from evaluation.recognition.methods.ensemble.augmentation import Lessons

_HIDDEN = 128
_BATCH = 128
_EPOCHS = 10
_FEWEST_UPDATES = 150
_WARMING_UPDATES = 10
_RATE = 0.002
_MOMENTUM = 0.9
_SIZE_MEMORY = 0.98
_DROPOUT = 0.3
_MASKS = 512
_QUIRK = 1.5
_SLIP = 1.0


@dataclass(frozen=True, eq=False)
class Network:
    layers: list[Floats]
    """The hidden layer's weights and offsets, then those of the output."""

    @classmethod
    def fit(cls, lessons: Lessons, random: np.random.Generator) -> Self:
        """Descend with momentum. Each layer's step is scaled by the usual size of its gradient."""
        (rows, width), count = lessons.inputs.shape, len(lessons.centres)
        network = cls([*_new_layer(width, _HIDDEN, random), *_new_layer(_HIDDEN, count, random)])
        speeds = [np.zeros_like(layer) for layer in network.layers]
        # Hiding inputs at random keeps it from leaning on one subject's habits.
        masks = (random.random((_MASKS, width)) >= _DROPOUT) / np.float32(1 - _DROPOUT)
        answers = np.eye(count, dtype=np.float32)[lessons.classes]
        updates = max(_EPOCHS * rows // _BATCH, _FEWEST_UPDATES)
        for update, batch in enumerate(random.integers(rows, size=(updates, _BATCH))):
            inputs = lessons.vary(batch, _QUIRK, _SLIP, random)
            inputs *= masks[random.integers(_MASKS, size=_BATCH)]
            gradients = network._gradients(inputs, answers[batch])
            squares = np.array([np.vdot(each, each) / each.size for each in gradients])
            if not update:
                usual = squares
            usual = _SIZE_MEMORY * usual + (1 - _SIZE_MEMORY) * squares
            rate = _RATE * min((update + 1) / _WARMING_UPDATES, 1, 2 - 2 * update / updates)
            for at, gradient in enumerate(gradients):
                gradient *= (1 - _MOMENTUM) * rate / (math.sqrt(usual[at]) + 1e-8)
                speeds[at] *= _MOMENTUM
                speeds[at] += gradient
                network.layers[at] -= speeds[at]
        return network

    def probabilities(self, inputs: Floats) -> Floats:
        return self._forward(inputs)[1]

    def _forward(self, inputs: Floats) -> tuple[Floats, Floats]:
        first, first_offsets, last, last_offsets = self.layers
        hidden = np.maximum(inputs @ first + first_offsets, 0)
        return hidden, softmax(hidden @ last + last_offsets)

    def _gradients(self, inputs: Floats, answers: Floats) -> list[Floats]:
        hidden, probabilities = self._forward(inputs)
        errors = (probabilities - answers) / len(inputs)
        blame = errors @ self.layers[2].T * (hidden > 0)
        return [inputs.T @ blame, blame.sum(axis=0), hidden.T @ errors, errors.sum(axis=0)]


def softmax(scores: Floats) -> Floats:
    odds = np.exp(scores - scores.max(axis=1, keepdims=True))
    return odds / odds.sum(axis=1, keepdims=True)


def _new_layer(inputs: int, outputs: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    weights = random.standard_normal((inputs, outputs), dtype=np.float32) / math.sqrt(inputs)
    return weights, np.zeros(outputs, dtype=np.float32)
