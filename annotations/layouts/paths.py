"""Guess each file's subject, trial and stream name from its path.

SUBJECT/TRIAL/stream.csv is taken as it stands. Anything else is a guess that users can edit.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

DEFAULT_SUBJECT = "unknown"
DEFAULT_TRIAL = "t1"


def _numbered(words: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{words})[ _-]?\d+[a-z]?(?![a-z\d])", re.IGNORECASE)


_SUBJECT = _numbered("s|p|u|id|sub|subj|subject|participant|user|person|patient|proband|volunteer")
_TRIAL = _numbered("t|r|trial|ses|sess|session|run|take|rec|recording|exp|day|visit|rep")
_DATE = re.compile(r"\d{4}-?\d\d-?\d\d")
_STAMP = re.compile(
    r"(?<!\d)(?:19|20)\d\d[-_.]?[01]\d[-_.]?[0-3]\d"
    r"(?:[T _-][0-2]\d[-_.:h]?[0-5]\d(?:[-_.:m]?[0-5]\d(?:\.\d+)?)?Z?)?(?!\d)"
)
_LABEL_WORDS = "labels?|annotations?|ground|truth|groundtruth|gt|events|markers"
_STREAM_WORDS = (
    r"acc\w*|gyr\w*|mag|magn\w*|imu|mic|microphone|audio|sound|video|cam|camera|orientation|quat\w*"
    "|gravity|linear|hr|ppg|bvp|eda|ecg|emg|temp|temperature|pressure|barometer|light|location|gps"
    "|left|right|upper|lower|wrist|arm|forearm|hand|leg|thigh|shank|shin|knee|ankle|foot|hip|waist"
    "|pocket|chest|torso|trunk|back|head|neck|watch|phone|raw|rawdata|data|sensors?|signals?"
)
_LABEL_WORD = re.compile(rf"(?:{_LABEL_WORDS})\d*", re.IGNORECASE)
_ROLE_WORD = re.compile(rf"(?:{_STREAM_WORDS}|{_LABEL_WORDS})\d?", re.IGNORECASE)


class PathFields(NamedTuple):
    subject: str
    trial: str
    name: str


def stem(path: str) -> str:
    name = re.sub(r"\.gz$", "", PurePosixPath(path).name, flags=re.IGNORECASE)
    return PurePosixPath(name).stem


def words(text: str) -> list[str]:
    return [word for word in re.split(r"[\s_.-]+", text) if word]


def is_named_labels(path: str) -> bool:
    """Whether the name says labels and nothing else."""
    return all(map(_LABEL_WORD.fullmatch, words(stem(path))))


def mentions_labels(path: str) -> bool:
    return any(map(_LABEL_WORD.fullmatch, words(stem(path))))


def names_subject(folder: str) -> bool:
    return bool(_SUBJECT.fullmatch(folder))


def mentions_subject(text: str) -> bool:
    return bool(_SUBJECT.search(text))


def names_trial(text: str) -> bool:
    return bool(_TRIAL.fullmatch(text))


def natural_order(path: str) -> list[tuple[str, int]]:
    """A key by which part2 comes before part10."""
    return [(text, int(digits or -1)) for text, digits in re.findall(r"(\D*)(\d{0,18})", path)]


def guess_places(paths: Sequence[str]) -> dict[str, PathFields]:
    folders = {path: PurePosixPath(path).parts[:-1] for path in paths}
    common = _common_prefix(folders.values())
    container = common[-1] if common else ""
    by_folder: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for path, folder in folders.items():
        by_folder[folder[len(common) :]].append(path)

    places: dict[str, PathFields] = {}
    for folder, members in by_folder.items():
        subject, trial, prefix = _read_folder(folder, container)
        if subject and trial:
            found = [PathFields(subject, trial, stem(path)) for path in members]
        else:
            found = _read_names(members, subject, trial, container)
        for path, place in zip(members, found, strict=True):
            places[path] = place._replace(name="_".join([*prefix, place.name]))
    return _told_apart(places, folders)


def is_role(text: str) -> bool:
    return all(map(_ROLE_WORD.fullmatch, words(text)))


def _common_prefix(folders: Iterable[tuple[str, ...]]) -> tuple[str, ...]:
    """The top folders that all paths share and that are neither a subject nor a trial."""
    folders = list(folders)
    count = 0
    while folders and all(len(f) > count and f[count] == folders[0][count] for f in folders):
        top = folders[0][count]
        below = [folder[count + 1 :] for folder in folders if folder[count + 1 :]]
        if _SUBJECT.fullmatch(top) and not any(top in inner for inner in below):
            break
        if any(len(inner) < 2 for inner in below) and not all(names_subject(b[0]) for b in below):
            break
        count += 1
    return folders[0][:count] if folders else ()


def _read_folder(folder: tuple[str, ...], container: str) -> tuple[str, str, list[str]]:
    """Return subject and trial, where the folders give them, and what names the stream."""
    levels, prefix = list(folder), list[str]()
    while len(levels) > 2 and is_role(levels[-1]):
        prefix.insert(0, levels.pop())
    if len(levels) != 2:
        prefix += [level for level in levels if is_role(level)]
        levels = [level for level in levels if not is_role(level)]
    prefix = [p for p in prefix if not re.fullmatch(r"(?i)raw\w*|data|sensors?|labels?", p)]
    subjects = [place for place, level in enumerate(levels) if _SUBJECT.fullmatch(level)]
    if len(levels) > 1:
        place = subjects[0] if subjects else len(levels) - 2
        rest = levels[place + 1 :] or levels[:place]
        return levels[place], "-".join(dict.fromkeys(rest)), prefix
    if not levels:
        return "", "", prefix
    level = levels[0]
    if (subject := _SUBJECT.search(level)) and not subjects:
        return subject[0], _without(level, subject[0]), prefix
    if not subjects and (_TRIAL.search(level) or _DATE.search(level)):
        return container, level, prefix
    return level, "", prefix


def _read_names(paths: list[str], subject: str, trial: str, container: str) -> list[PathFields]:
    """What a name says beyond subject, sensor and placement is its trial.

    Beside a file that is only called labels, all files are one trial.
    """
    one_trial = any(map(is_named_labels, paths))
    outer = _SUBJECT.search(container)
    places = []
    stamped = {} if one_trial or trial else _read_stamped_names(paths)
    for path in paths:
        name = stem(path)
        named = None if subject or one_trial else _SUBJECT.search(name)
        rest = _without(name, named[0]) if named else name
        numbered = _TRIAL.search(rest)
        own_trial = "_".join(word for word in words(rest) if not _ROLE_WORD.fullmatch(word))
        if one_trial or trial:
            own_trial = ""
        elif path in stamped:
            own_trial, rest = stamped[path]
            own_trial = _without(own_trial, named[0]) if named else own_trial
            rest = _without(rest, named[0]) if named else rest
        elif numbered:
            own_trial, rest = numbered[0], _without(rest, numbered[0])
        elif own_trial:
            rest = "_".join(word for word in words(rest) if _ROLE_WORD.fullmatch(word))
        own_subject = subject or (named[0] if named else outer[0] if outer else "")
        outer_trial = "" if subject or named else _without(container, own_subject)
        places.append(
            PathFields(
                own_subject or DEFAULT_SUBJECT,
                trial or own_trial or outer_trial or DEFAULT_TRIAL,
                rest or "sensor",
            )
        )
    return places


def _read_stamped_names(paths: list[str]) -> dict[str, tuple[str, str]]:
    """Return trial and stream for names with a time in them, which no trial's number precedes.

    Files that agree up to the end of the time are one recording, whatever the logger adds after it.
    """
    recordings: dict[str, dict[str, list[str]]] = defaultdict(dict)
    misleading = set()
    for path in paths:
        name = stem(path)
        if not (stamp := _STAMP.search(name)):
            continue
        numbered = _TRIAL.search(name)
        if numbered and not (stamp.start() < numbered.end() and numbered.start() < stamp.end()):
            continue
        before, after = words(name[: stamp.start()]), words(name[stamp.end() :])
        subjects = _SUBJECT.findall(name[stamp.end() :])
        trial = "_".join([*(word for word in before if not is_role(word)), stamp[0], *subjects])
        recordings[trial][path] = [*filter(is_role, before), *after]
        if numbered or (
            len(stamp[0]) > 10 and any(map(is_role, after)) and not is_role(name[stamp.end() :])
        ):
            misleading.add(trial)
    found: dict[str, tuple[str, str]] = {}
    for trial in misleading:
        own_words = recordings[trial]
        names = {path: "_".join(filter(is_role, own)) for path, own in own_words.items()}
        if len(set(names.values())) < len(names):
            shared = set.intersection(*map(set, own_words.values()))
            names = {
                path: "_".join(word for word in own if is_role(word) or word not in shared)
                for path, own in own_words.items()
            }
        found |= {path: (trial, name) for path, name in names.items()}
    return found


def _without(text: str, piece: str) -> str:
    before, _, after = text.partition(piece) if piece else (text, "", "")
    return "_".join(filter(None, (before.strip(" _.-"), after.strip(" _.-"))))


def _told_apart(
    places: dict[str, PathFields], folders: dict[str, tuple[str, ...]]
) -> dict[str, PathFields]:
    """Keep apart the trials of different folders that the guess gave one name."""
    origins: dict[PathFields, set[tuple[str, ...]]] = defaultdict(set)
    for path, place in places.items():
        origins[place].add(folders[path])
    merged = {place[:2] for place, found in origins.items() if len(found) > 1}
    return {
        path: place._replace(trial="-".join(f for f in folders[path] if f != place.subject))
        if place[:2] in merged
        else place
        for path, place in places.items()
    }
