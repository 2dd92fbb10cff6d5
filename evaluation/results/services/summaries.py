"""A result's measures, and its outcome in one trial, as plain data."""

from dataclasses import asdict
from typing import Any

from evaluation.reports.listing import listing
from evaluation.reports.sections import MOST_ALIGNMENT_STEPS, TOO_LONG_TO_ALIGN
from evaluation.reports.sentences import sentences
from evaluation.reports.strips import of_trial, runs
from evaluation.results.services.exploring import Explorer, Filters
from evaluation.results.services.storage import load_prediction, unpredicted_trials
from evaluation.scoring.edit_distance import alignment_steps
from evaluation.scoring.groups import HEADLINES, headline_spread
from evaluation.scoring.selection import Selection
from evaluation.scoring.terms import NULL_INDEX
from harweb.errors import InputError


def score_summary(explorer: Explorer, filters: Filters, edit_distance: bool) -> dict[str, Any]:
    """Return every measure, with its spread over subjects and the findings in words."""
    study = explorer.study(filters)
    if edit_distance and alignment_steps(study.score) > MOST_ALIGNMENT_STEPS:
        raise InputError(TOO_LONG_TO_ALIGN)
    by_subject = {name: study.by_subject.measure(name) for name in HEADLINES}
    document = study.score.to_dict(parents=study.parents, edit_distance=edit_distance)
    document["sentences"] = [sentence.text for sentence in sentences(study)]
    document["over_subjects"] = {
        name: {**asdict(headline_spread(values)), "subjects": values}
        for name, values in by_subject.items()
    }
    document["trials_without_prediction"] = [*map(str, unpredicted_trials(explorer.result))]
    document["filters"] = filters.chosen(explorer.trials)
    document["stale"] = explorer.changes.reasons
    return document


def trial_outcome(explorer: Explorer, trial_id: int) -> dict[str, Any]:
    """Return the prediction, the truth as it was scored, and the errors."""
    study, position = explorer.whole, explorer.position(trial_id)
    prediction = load_prediction(explorer.result, trial_id)
    segments = study.score.segments.take(of_trial(study.score.segments, position))
    truth = [
        (start, end, study.score.classes[code])
        for start, end, code in zip(
            *(a.tolist() for a in runs(segments, segments.truth)), strict=True
        )
        if code != NULL_INDEX
    ]

    def labels(rows: Any) -> list[dict[str, Any]]:
        ids = {name: activity.pk for name, activity in explorer.activities.items()}
        return [
            {"start_us": start, "end_us": end, "name": name, "activity": ids.get(name)}
            for start, end, name in rows
        ]

    errors = listing(
        study, Selection(part="error", of_trial=str(trial_id)), "time", 0, len(segments)
    )
    return {
        "prediction": labels(prediction.rows() if prediction else ()),
        "truth": labels(truth),
        "wrong_segments": errors.moments,
        "moved_on": any(trial.id == trial_id for trial in explorer.changes.trials),
    }
