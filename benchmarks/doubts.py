"""How early the doubtful labels' ranking finds labels of hapt that were swapped at random.

The models that judge are trained on the spoilt labels, as they would be in a project.
"""

from collections.abc import Iterator, Sequence

from benchmarks.commands import data_folder, harweb, start_django
from benchmarks.harness import SHARED_DATA, Measurement
from benchmarks.trials import labelled_trials, swap_labels
from evaluation.doubts.ranking import DOUBTFUL, Doubt, doubt_folds, judge_fold
from evaluation.recognition.method import Example, Features
from evaluation.recognition.outputs import Log
from evaluation.recognition.registry import get_method
from evaluation.recognition.running.design import Design

SWAPPED_SHARE = 0.1
READ_SHARE = 0.15


def run() -> Iterator[Measurement]:
    if not (SHARED_DATA / "hapt.zip").exists():
        return
    method, settings, log = get_method(Design().method), Design().settings(), Log()
    with data_folder():
        start_django()
        harweb("ingest", SHARED_DATA / "hapt.zip", "--project", "hapt")
        trials = labelled_trials("hapt")
        features = [
            Features(each.name, each.subject, each.duration_us, method.extract(each, settings, log))
            for each, _ in trials
        ]
    truths, swapped = swap_labels([truth for _, truth in trials], SWAPPED_SHARE, seed=0)
    examples = list(map(Example, features, truths))
    folds = doubt_folds(truths, [each.subject for each in features])
    judged = [
        found for fold in folds for found in judge_fold(method, examples, fold, settings, log)
    ]
    ranked = sorted(judged, key=lambda found: -found[1].score)
    labels = [found for found in ranked if found[1].kind == "label"]
    queue = [found for found in ranked if found[1].score > DOUBTFUL]
    total = sum(map(len, truths))
    read = int(READ_SHARE * total)

    def swaps_in(doubts: Sequence[tuple[int, Doubt]]) -> int:
        return sum(d.kind == "label" and (at, d.start_us) in swapped for at, d in doubts)

    yield Measurement(
        "Swapped labels in the first 15% of the ranking of all labels",
        100 * swaps_in(labels[:read]) / len(swapped),
        "%",
        at_least=90,
        beside=f"{swaps_in(labels[:read])} of {len(swapped)} in the first {read} of {total}; "
        f"a random order gives {READ_SHARE:.0%}",
    )
    yield Measurement(
        "The same in the queue as it is shown, among unlabelled stretches and parts of labels",
        100 * swaps_in(queue[:read]) / len(swapped),
        "%",
        at_least=90,
        beside=f"the whole queue of {len(queue)} holds {swaps_in(queue)}",
    )
