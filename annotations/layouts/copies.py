"""Leave out the copies that a file manager or a browser made: "x (1)", "x - Copy"."""

import filecmp
import re
from collections import defaultdict
from collections.abc import Sequence

from annotations.layouts.archives import FoundFile
from annotations.layouts.entry import Entry, Use

_COPY_WORDS = "copy|kopie|copie|copia|cópia|kopia|копия|副本|コピー"
_COPY_MARK = re.compile(
    rf"(?:^|(?<=/))(?:{_COPY_WORDS})(?: \(?\d+\)?)? (?:of|von|de|di) "
    rf"|(?: ?\(\d+\)| \d+|[ _-]+\(?(?:another )?(?:{_COPY_WORDS})\)?(?: ?\(?\d+\)?)?)+"
    r"(?=(?:\.\w+)*$)",
    re.IGNORECASE,
)


def without_copies(files: Sequence[FoundFile]) -> tuple[list[FoundFile], list[Entry]]:
    """Return the files to plan, and an entry for each copy. Its name and its bytes must agree."""
    by_name: dict[str, list[FoundFile]] = defaultdict(list)
    for file in sorted(files, key=lambda file: len(file.path)):
        by_name[_COPY_MARK.sub("", file.path)].append(file)
    copied = {}
    for first, *others in by_name.values():
        for other in others:
            # "walk 2" is a copy beside "walk", but not beside "walk 1".
            is_marked = re.sub(r" \d+", "", other.path) != re.sub(r" \d+", "", first.path)
            if (is_marked or not _COPY_MARK.search(first.path)) and _is_same(first, other):
                copied[other.path] = first.path
    copies = [Entry(path, Use.SKIP, reason=f"It is a copy of {of}.") for path, of in copied.items()]
    return [file for file in files if file.path not in copied], copies


def _is_same(one: FoundFile, other: FoundFile) -> bool:
    return filecmp.cmp(one.location, other.location, shallow=False)
