"""Whatever happens to a project, each result equals a fresh score or says that it is stale.

The fresh score is made from a plain model of the project, which shares no code with the results.
"""

from itertools import count

from django.db import transaction
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from annotations.activities.services import main_tier, retire_activity, update_activity
from annotations.services.erasure import erase_subject
from evaluation.comparisons.services.overview import overview
from evaluation.experiments.models import Experiment
from evaluation.results.models import Result
from evaluation.results.services.rescoring import rescore
from evaluation.results.services.staleness import changes_of
from evaluation.results.services.storage import load_score, save_result
from evaluation.reviews.services import sign_off
from evaluation.scoring import pool, score
from harweb.projects.bin import move_to_bin, restore
from tests.evaluation.results.examples import outcome, relabel
from tests.factories import make_trial

NAMES = ("saw", "drill", "sand", "file")
START = [(3 * n, 3 * n + 2, name) for n, name in enumerate(NAMES)]
choices = st.integers(0, 11)
sketches = st.lists(st.none() | choices, min_size=5, max_size=5)


def one_of(things, choice):
    return list(things)[choice % len(things)]


class ProjectHistory(RuleBasedStateMachine):
    def __init__(self, project, owner, trials, seen):
        super().__init__()
        self.savepoint = transaction.savepoint()
        self.project, self.owner, self.seen, self.numbers = project, owner, seen, count()
        self.tier, self.names = main_tier(project), list(NAMES)
        self.truths = {trial: list(START) for trial in project.trials.filter(pk__in=trials)}
        self.binned, self.predictions, self.signed = set(), {}, {}
        self.predict([0, 1, None, 2, 3])

    def teardown(self):
        transaction.savepoint_rollback(self.savepoint)

    @property
    def live(self):
        return [trial for trial in self.truths if trial not in self.binned]

    def rows(self, sketch):
        named = ((at, choice) for at, choice in enumerate(sketch) if choice is not None)
        return [(2 * at, 2 * at + 2, one_of(self.names, choice)) for at, choice in named]

    def follow(self, old, new):
        for tracks in (self.truths, *self.predictions.values()):
            for trial, rows in tracks.items():
                tracks[trial] = [(a, b, new if name == old else name) for a, b, name in rows]

    def fresh(self, experiment):
        predicted = self.predictions[experiment]
        trials = [trial for trial in self.live if trial in predicted]
        return pool({str(t): score(self.truths[t], predicted[t], 30) for t in trials})

    @precondition(lambda self: self.live and len(self.predictions) < 2)
    @rule(sketch=sketches)
    def predict(self, sketch):
        experiment = Experiment.objects.create(
            project=self.project, tier=self.tier, name="Model", method="imported"
        )
        own = {trial: self.rows(sketch[n:] + sketch[:n]) for n, trial in enumerate(self.live)}
        self.predictions[experiment] = own
        save_result(experiment, [outcome(trial, rows) for trial, rows in own.items()])

    @precondition(lambda self: self.live)
    @rule(choice=choices, sketch=sketches)
    def label(self, choice, sketch):
        trial = one_of(self.live, choice)
        self.truths[trial] = self.rows(sketch)
        relabel(trial, self.truths[trial])

    @rule(choice=choices, reuses_a_name=st.booleans())
    def rename(self, choice, reuses_a_name):
        old, free = one_of(self.names, choice), [n for n in NAMES if n not in self.names]
        new = free[0] if reuses_a_name and free else f"activity {next(self.numbers)}"
        update_activity(self.tier.activities.get(name=old), self.owner, name=new)
        self.names[self.names.index(old)] = new
        self.follow(old, new)

    @precondition(lambda self: len(self.names) > 2)
    @rule(choice=choices, other=choices)
    def merge(self, choice, other):
        old = self.names.pop(choice % len(self.names))
        new, activities = one_of(self.names, other), self.tier.activities
        retire_activity(activities.get(name=old), self.owner, into=activities.get(name=new))
        self.follow(old, new)

    @precondition(lambda self: self.live)
    @rule(choice=choices)
    def bin(self, choice):
        move_to_bin(trial := one_of(self.live, choice), self.owner)
        self.binned.add(trial)

    @precondition(lambda self: self.binned)
    @rule(choice=choices)
    def restore(self, choice):
        restore(trial := one_of(sorted(self.binned, key=str), choice), self.owner)
        self.binned.remove(trial)

    @rule()
    def rescore(self):
        for experiment in self.predictions:
            newest = rescore(experiment.results.first(), self.owner)
            assert changes_of([newest])[newest.pk].reasons == []

    @rule(choice=choices)
    def sign_off(self, choice):
        experiment = one_of(self.predictions, choice)
        sign_off(experiment, self.owner, "signed_off")
        self.signed[experiment] = experiment.results.last()

    @precondition(lambda self: len(self.truths) > 2)
    @rule(choice=choices)
    def erase(self, choice):
        trial = one_of(self.truths, choice)
        erase_subject(self.project.subjects.get(pk=trial.subject_id), self.owner)
        del self.truths[trial]
        self.binned.discard(trial)

    @invariant()
    def each_result_is_fresh_or_says_that_it_is_stale(self):
        results = list(Result.objects.select_related("experiment"))
        changes = changes_of(results)
        for result in results:
            self.seen.update(kind for kind, found in vars(changes[result.pk]).items() if found)
            if not changes[result.pk].reasons:
                stored, fresh = load_score(result), self.fresh(result.experiment)
                assert (stored.trials, stored.to_dict()) == (fresh.trials, fresh.to_dict())
                assert result.accuracy == fresh.accuracy

    @invariant()
    def a_sign_off_stands_only_on_the_result_that_was_signed(self):
        for row in overview(self.project, self.owner).entries:
            assert bool(row.sign_off) == (self.signed.get(row.experiment) == row.lead)


def test_each_result_equals_a_fresh_score_or_says_that_it_is_stale(project, owner):
    trials = [make_trial(project, f"s{number}/t", START, rate_hz=1).pk for number in range(3)]
    seen = set()
    # Shrinking a failure would take minutes, and twenty steps can be read as they are.
    run_state_machine_as_test(
        lambda: ProjectHistory(project, owner, trials, seen),
        settings=settings(max_examples=12, stateful_step_count=20, phases=[Phase.generate]),
    )
    assert seen >= {"relabelled", "binned", "restored", "renamed", "still_binned"}
