"""Mark model-labelled spans in formats that have tiers but no attributes, as ELAN and Praat do."""

from collections import defaultdict
from dataclasses import replace

from annotations.core.spans import contains, unite
from annotations.labels.label import MODEL_LABELLED, Label, LabelFile

_SUFFIX = " (origin)"


def with_origin_tiers(file: LabelFile, unnamed: str) -> LabelFile:
    """`unnamed` is what the format calls a tier with no name."""
    marks = (
        Label(row.start_us, row.end_us, MODEL_LABELLED, (row.tier or unnamed) + _SUFFIX)
        for row in file.labels
        if row.by_model
    )
    return replace(file, labels=(*file.labels, *marks))


def without_origin_tiers(file: LabelFile) -> LabelFile:
    marked, labels = defaultdict(list), []
    for row in file.labels:
        if not row.tier.endswith(_SUFFIX) or row.name not in (MODEL_LABELLED, ""):
            labels.append(row)
        elif row.name:
            marked[row.tier.removesuffix(_SUFFIX)].append(row[:2])
    if not marked:
        return file
    spans = {tier: unite(pairs) for tier, pairs in marked.items()}
    return replace(
        file,
        labels=tuple(
            row._replace(by_model=bool(contains(spans[row.tier], row.start_us)))
            if row.tier in spans
            else row
            for row in labels
        ),
    )
