"""Find the trial that each recording in a label file means."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

from annotations.labels.label import Label, LabelFile
from annotations.labels.names import name_key
from annotations.layouts.paths import stem
from harweb.errors import InputError

TrialName = tuple[str, str]
"""Subject and trial."""


class Destinations:
    def __init__(self, trials: Mapping[TrialName, Iterable[str]]) -> None:
        """`trials` gives each trial the paths of its recordings, which may also name it."""
        self._trials = set(trials)
        self._by_spelling: dict[str, set[TrialName]] = defaultdict(set)
        for (subject, trial), paths in trials.items():
            joined = (f"{subject}{mark}{trial}" for mark in "/_- ")
            for spelling in (subject, trial, *joined, *map(stem, paths)):
                self._by_spelling[name_key(spelling)].add((subject, trial))

    def split(
        self, file: LabelFile, planned: TrialName, warnings: list[str]
    ) -> dict[TrialName, LabelFile]:
        """A file about one recording goes where it lies; one about several, where it says."""
        planned = self._find("/".join(planned), planned) or planned
        if len(file.trials) <= 1 and planned in self._trials:
            return {planned: file}
        targets = {name: self._find(name, planned) for name in file.trials}
        lost = [name for name, target in targets.items() if target is None]
        if len(lost) == len(targets):
            named = ", ".join(lost[:3]) if any(lost) else "/".join(planned)
            raise InputError(
                f"There is no recording of {named} for these labels. Add its sensor files with "
                "them, or name the subject and trial that they belong to."
            )
        if lost:
            warnings.append(
                f"Labels of {len(lost):,} recordings that are not here, such as {lost[0]!r}, "
                "were left out."
            )
        rows: dict[TrialName, list[Label]] = defaultdict(list)
        for row in (*file.labels, *file.markers):
            if target := targets[row.trial]:
                rows[target].append(row)
        parts = {target: LabelFile.of(found) for target, found in rows.items()}
        return {t: replace(file, labels=p.labels, markers=p.markers) for t, p in parts.items()}

    def _find(self, name: str, planned: TrialName) -> TrialName | None:
        for spelling in (name, f"{planned[0]}/{name}", stem(name)):
            found = self._by_spelling.get(name_key(spelling), set())
            if len(found) == 1:
                return next(iter(found))
        return None
