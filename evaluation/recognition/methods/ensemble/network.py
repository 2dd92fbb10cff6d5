"""A multilayer perceptron with one hidden layer, trained on newly augmented rows in each batch.

`benchmarks/network.py` compares it with scikit-learn's.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from evaluation.recognition.classifiers.gaussian import softmax
from evaluation.recognition.features.columns import Floats, Numbers
from evaluation.recognition.methods.ensemble.augmentation import AugmentedRows

HIDDEN_UNITS = 128
BATCH_SIZE = 128
EPOCHS = 10
OFFSET_SCALE = 1.5
JITTER_SCALE = 1.0

_FEWEST_UPDATES = 150
_WARMUP_UPDATES = 10
_LEARNING_RATE = 0.002
_MOMENTUM = 0.9
_SECOND_MOMENT_DECAY = 0.98
_DROPOUT = 0.3
_DROPOUT_MASKS = 512


@dataclass(frozen=True, eq=False)
class Network:
    layers: list[Floats]
    """The hidden layer's weights and biases, then those of the output."""

    @classmethod
    def fit(cls, rows: AugmentedRows, random: np.random.Generator) -> Self:
        """Gradient descent with momentum, and each layer's step scaled by its gradient's RMS."""
        width, count = rows.inputs.shape[1], len(rows.centres)
        hidden = _new_layer(width, HIDDEN_UNITS, random)
        network = cls([*hidden, *_new_layer(HIDDEN_UNITS, count, random)])
        velocities = [np.zeros_like(layer) for layer in network.layers]
        one_hot, updates = np.eye(count, dtype=np.float32), _update_count(rows)
        for update, (inputs, classes) in enumerate(minibatches(rows, random)):
            gradients = network._gradients(inputs, one_hot[classes])
            squares = np.array([np.vdot(each, each) / each.size for each in gradients])
            if not update:
                moments = squares
            moments = _SECOND_MOMENT_DECAY * moments + (1 - _SECOND_MOMENT_DECAY) * squares
            schedule = min((update + 1) / _WARMUP_UPDATES, 1, 2 - 2 * update / updates)
            rate = _LEARNING_RATE * schedule
            for at, gradient in enumerate(gradients):
                gradient *= (1 - _MOMENTUM) * rate / (math.sqrt(moments[at]) + 1e-8)
                velocities[at] *= _MOMENTUM
                velocities[at] += gradient
                network.layers[at] -= velocities[at]
        return network

    def probabilities(self, inputs: Floats) -> Floats:
        return self._forward(inputs)[1]

    def _forward(self, inputs: Floats) -> tuple[Floats, Floats]:
        first, first_biases, last, last_biases = self.layers
        hidden = np.maximum(inputs @ first + first_biases, 0)
        return hidden, softmax(hidden @ last + last_biases)

    def _gradients(self, inputs: Floats, targets: Floats) -> list[Floats]:
        hidden, probabilities = self._forward(inputs)
        errors = (probabilities - targets) / len(inputs)
        deltas = errors @ self.layers[2].T * (hidden > 0)
        return [inputs.T @ deltas, deltas.sum(axis=0), hidden.T @ errors, errors.sum(axis=0)]


def minibatches(
    rows: AugmentedRows, random: np.random.Generator
) -> Iterator[tuple[Floats, Numbers]]:
    """Yield the augmented inputs and the classes for each update."""
    count, width = rows.inputs.shape
    # Input dropout keeps the network from leaning on what is peculiar to one subject.
    masks = (random.random((_DROPOUT_MASKS, width)) >= _DROPOUT) / np.float32(1 - _DROPOUT)
    for batch in random.integers(count, size=(_update_count(rows), BATCH_SIZE)):
        inputs = rows.augment(batch, OFFSET_SCALE, JITTER_SCALE, random)
        inputs *= masks[random.integers(_DROPOUT_MASKS, size=BATCH_SIZE)]
        yield inputs, rows.classes[batch]


def _update_count(rows: AugmentedRows) -> int:
    return max(EPOCHS * len(rows.inputs) // BATCH_SIZE, _FEWEST_UPDATES)


def _new_layer(inputs: int, outputs: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    weights = random.standard_normal((inputs, outputs), dtype=np.float32) / math.sqrt(inputs)
    return weights, np.zeros(outputs, dtype=np.float32)
