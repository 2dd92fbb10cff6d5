"""Find the trial that each recording in a label file means."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import PurePosixPath

from annotations.core.names import name_key
from annotations.labels.label import Label, LabelFile
from annotations.layouts.paths import DEFAULT_SUBJECT, names_subject, stem
from harweb.errors import InputError

TrialName = tuple[str, str]
"""Subject and trial."""


class Destinations:
    def __init__(self, trials: Mapping[TrialName, Iterable[str]], subjects: Iterable[str]) -> None:
        """`trials` gives each trial the paths of its recordings, which may also name it.

        `subjects` are those whose recordings were sent, even if none could be read.
        """
        self._trials = set(trials)
        self._subjects = set(map(name_key, [*subjects, *(subject for subject, _ in trials)]))
        self._by_spelling: dict[str, set[TrialName]] = defaultdict(set)
        for (subject, trial), paths in trials.items():
            joined = (f"{subject}{mark}{trial}" for mark in "/_- ")
            for spelling in (subject, trial, *joined, *map(stem, paths)):
                self._by_spelling[name_key(spelling)].add((subject, trial))

    def split(
        self, file: LabelFile, planned: TrialName, warnings: list[str]
    ) -> dict[TrialName, LabelFile]:
        """A file about one recording goes where it lies; one about several, where it says."""
        home = self._only("/".join(planned)) or self._by_name_alone(*planned)
        if len(file.trials) <= 1 and planned in self._trials:
            return {planned: file}
        if len(file.trials) <= 1 and home:
            if name_key(planned[0]) not in (DEFAULT_SUBJECT, name_key(home[0])):
                warnings.append(f"Going by its name, it was put in {'/'.join(home)}.")
            return {home: file}
        targets = {name: self._find(name, planned[0]) for name in file.trials}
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

    def _find(self, name: str, subject: str) -> TrialName | None:
        """Take a name that a row gives: a trial, SUBJECT/TRIAL, or the path of a recording."""
        found = self._only(name) or self._only(f"{subject}/{name}")
        path = PurePosixPath(name)
        if found or not path.suffix:
            return found
        return self._by_name_alone(path.parent.name, stem(name))

    def _by_name_alone(self, folder: str, name: str) -> TrialName | None:
        """A folder such as audacity/ says nothing, but a subject's rules the others out."""
        found, key = self._only(name), name_key(folder)
        is_subject = key != DEFAULT_SUBJECT and (key in self._subjects or names_subject(folder))
        if found and is_subject and name_key(found[0]) not in (key, DEFAULT_SUBJECT):
            return None
        return found

    def _only(self, spelling: str) -> TrialName | None:
        found = self._by_spelling.get(name_key(spelling), set())
        return next(iter(found)) if len(found) == 1 else None
