"""Add a file's labels to a trial: in the trial's transaction or, if they are many, after it."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field, replace

from django.db import transaction

from annotations.labels.formats.label_studio import in_seconds
from annotations.layouts.synchronisation import TrialClock
from annotations.signals.channels import Kind
from annotations.tracks.services.label_files import import_labels
from annotations.trials.models import Stream, Trial
from annotations.trials.services.building import is_hidden, placing, reveal
from annotations.trials.signals import streams_stored
from annotations.uploads.services.pending import PendingPart, add_original
from harweb.accounts.models import User
from harweb.errors import InputError

Committing = Callable[[], AbstractContextManager[object]]


@dataclass
class WaitingLabels:
    """Too many for their trial's transaction. Each file's follow it, whole, in their own.

    A new trial is hidden until then.
    """

    trial: Trial
    clock: TrialClock
    user: User | None
    files: list[tuple[PendingPart, list[Stream]]] = field(default_factory=list)
    """Each with the streams that came from it."""

    def store(self, committing: Committing) -> None:
        replaced: set[int] = set()
        for item, own in self.files:
            self._store_file(item, own, replaced, committing)
        if is_hidden(self.trial):
            with committing():
                reveal(self.trial)
                streams_stored.send(Trial, trial=self.trial, user=self.user)

    def _store_file(
        self, item: PendingPart, own: list[Stream], replaced: set[int], committing: Committing
    ) -> None:
        @contextmanager
        def with_its_original() -> Iterator[None]:
            with placing() as placed, committing():
                yield
                original = add_original(self.trial, item._replace(is_held=True), [], placed)
                self.trial.originals.filter(pk=original.pk).update(awaits_labels=False)

        arguments = self.trial, self.clock, item, own, self.user, replaced
        if try_labels(*arguments, with_its_original) and self.trial not in item.outcome.added_to:
            item.outcome.added_to.append(self.trial)


def try_labels(
    trial: Trial,
    clock: TrialClock,
    item: PendingPart,
    own: list[Stream],
    user: User | None,
    replaced: set[int],
    committing: Committing | None = None,
) -> bool:
    """Return whether they were added: with no `committing`, as part of the open transaction."""
    outcome, part, *_ = item
    assert part.labels is not None
    file = part.labels.shifted(-own[part.labelled_stream].offset_us) if own else part.labels
    is_exact = bool(own) or "file" in outcome.entry.facts
    labels_clock = replace(clock, first_us=None) if is_exact else clock
    try:
        with nullcontext() if committing else transaction.atomic():
            if file.may_count_samples:
                sensors = trial.streams.exclude(kind__in=(Kind.AUDIO, Kind.VIDEO))
                rates_hz = list(sensors.values_list("rate_hz", flat=True))
                file = in_seconds(file, trial.duration_us, rates_hz, outcome.warnings)
            file = labels_clock.fit(file, outcome.warnings, open_ended=True)
            last_step = committing or nullcontext
            import_labels(trial, file, outcome.entry, user, outcome.warnings, replaced, last_step)
    except InputError as error:
        if own:
            outcome.warnings.append(f"Its label column was left out. {error.problem}")
        else:
            outcome.fail(error)
        return False
    return True
