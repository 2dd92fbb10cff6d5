"""ELAN's annotation format (.eaf). Its times are whole milliseconds.

ELAN has no point labels, so a marker is written one millisecond long on a tier of its own.
"""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import pairwise
from xml.etree.ElementTree import Element, ParseError, SubElement, indent, tostring

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from annotations.labels.label import Label, LabelFile
from annotations.labels.origin_tiers import with_origin_tiers, without_origin_tiers
from annotations.labels.source import LabelSource
from annotations.labels.times import seconds_text
from harweb.errors import InputError

_POINTS_SUFFIX = " (markers)"
_SCHEMA = {
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xsi:noNamespaceSchemaLocation": "http://www.mpi.nl/tools/elan/EAFv3.0.xsd",
}


def matches(source: LabelSource) -> bool:
    return source.opening.startswith(("<?xml", "<ANNOTATION_DOCUMENT", "<!DOCTYPE"))


def read(source: LabelSource) -> LabelFile:
    document = _parse(source.text)
    spans = _aligned_spans(document)
    parents = {
        annotation.get("ANNOTATION_ID", ""): annotation.get("ANNOTATION_REF", "")
        for annotation in document.iter("REF_ANNOTATION")
    }
    rows, untimed = [], 0
    for tier in document.iter("TIER"):
        name = tier.get("TIER_ID", "").strip()
        for annotation, span in _tier_spans(tier, spans, parents):
            text = (annotation.findtext("ANNOTATION_VALUE") or "").strip()
            if span is None:
                untimed += 1
            elif name.endswith(_POINTS_SUFFIX):
                rows.append(Label(span[0], span[0], text, name.removesuffix(_POINTS_SUFFIX)))
            else:
                rows.append(Label(*span, text, name))
    if untimed:
        source.warnings.append(f"Annotations with no time were left out: {untimed:,} of them.")
    file = without_origin_tiers(LabelFile.of(rows))
    if origin_us := _time_origin_us(document):
        source.warnings.append(
            f"ELAN's clock starts {seconds_text(origin_us)} s into the media. The labels were "
            "moved by that much, onto the media's own clock."
        )
    return file.shifted(-origin_us) if origin_us else file


def _time_origin_us(document: Element) -> int:
    """The first media file is the master, to which ELAN synchronises the others."""
    media = document.find("HEADER/MEDIA_DESCRIPTOR")
    origin = "" if media is None else media.get("TIME_ORIGIN", "")
    return int(origin) * 1000 if re.fullmatch(r"-?[0-9]{1,12}", origin) else 0


def _parse(text: str) -> Element:
    try:
        document: Element = fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    except DefusedXmlException:
        raise InputError(
            "The XML declares entities, which are not read. Save the file again from ELAN."
        ) from None
    except ParseError as error:
        problem = "The XML is broken. Save the file again from ELAN."
        raise InputError(problem, row=error.position[0]) from None
    if document.tag != "ANNOTATION_DOCUMENT":
        raise InputError("This XML is not an ELAN file. Export the labels as .eaf or as CSV.")
    return document


def _aligned_spans(document: Element) -> dict[str, tuple[int, int]]:
    """Time each aligned annotation. Slots with no time divide their neighbours' span evenly."""
    times: dict[str, int] = {}
    for slot in document.iter("TIME_SLOT"):
        value = slot.get("TIME_VALUE")
        if value is not None:
            if not re.fullmatch(r"[0-9]{1,15}", value):
                raise InputError(f"{value[:40]!r} is not a time. Save the file again from ELAN.")
            times[slot.get("TIME_SLOT_ID", "")] = int(value) * 1000
    spans = {}
    for tier in document.iter("TIER"):
        annotations = list(tier.iter("ALIGNABLE_ANNOTATION"))
        edges = [(a.get("TIME_SLOT_REF1", ""), a.get("TIME_SLOT_REF2", "")) for a in annotations]
        slots = list(dict.fromkeys(slot for pair in edges for slot in pair))
        known = [place for place, slot in enumerate(slots) if slot in times]
        for first, last in pairwise(known):
            start_us, end_us = times[slots[first]], times[slots[last]]
            for place in range(first + 1, last):
                share = (place - first) / (last - first)
                times[slots[place]] = start_us + round((end_us - start_us) * share)
        for annotation, (start, end) in zip(annotations, edges, strict=True):
            if start in times and end in times:
                spans[annotation.get("ANNOTATION_ID", "")] = (times[start], times[end])
    return spans


def _tier_spans(
    tier: Element, spans: dict[str, tuple[int, int]], parents: dict[str, str]
) -> Iterator[tuple[Element, tuple[int, int] | None]]:
    """Annotations that refer to one parent share its span evenly."""
    for annotation in tier.iter("ALIGNABLE_ANNOTATION"):
        yield annotation, spans.get(annotation.get("ANNOTATION_ID", ""))
    siblings: dict[str, list[Element]] = {}
    for annotation in tier.iter("REF_ANNOTATION"):
        siblings.setdefault(annotation.get("ANNOTATION_REF", ""), []).append(annotation)
    for parent, children in siblings.items():
        seen = set()
        while parent not in spans and parent in parents and parent not in seen:
            seen.add(parent)
            parent = parents[parent]
        for place, child in enumerate(children):
            span = None
            if parent in spans:
                start_us, end_us = spans[parent]
                step = (end_us - start_us) / len(children)
                span = (start_us + round(place * step), start_us + round((place + 1) * step))
                spans[child.get("ANNOTATION_ID", "")] = span
            yield child, span


def write(file: LabelFile) -> bytes:
    written = datetime.now(UTC).isoformat(timespec="seconds")
    about = {"AUTHOR": "", "DATE": written, "FORMAT": "3.0", "VERSION": "3.0"}
    document = Element("ANNOTATION_DOCUMENT", about | _SCHEMA)
    SubElement(document, "HEADER", MEDIA_FILE="", TIME_UNITS="milliseconds")
    slots = SubElement(document, "TIME_ORDER")
    tiers: dict[str, Element] = {}
    for number, row in enumerate(with_origin_tiers(file, "activity").rows, 1):
        name = _xml_text(row.tier or "activity") + _POINTS_SUFFIX * (row.start_us == row.end_us)
        if name not in tiers:
            tiers[name] = SubElement(document, "TIER", LINGUISTIC_TYPE_REF="default", TIER_ID=name)
        start_ms = round(row.start_us / 1000)
        start, end = f"ts{2 * number - 1}", f"ts{2 * number}"
        for slot, time_ms in (
            (start, start_ms),
            (end, max(round(row.end_us / 1000), start_ms + 1)),
        ):
            SubElement(slots, "TIME_SLOT", TIME_SLOT_ID=slot, TIME_VALUE=str(time_ms))
        annotation = SubElement(
            SubElement(tiers[name], "ANNOTATION"),
            "ALIGNABLE_ANNOTATION",
            ANNOTATION_ID=f"a{number}",
            TIME_SLOT_REF1=start,
            TIME_SLOT_REF2=end,
        )
        SubElement(annotation, "ANNOTATION_VALUE").text = _xml_text(row.name)
    SubElement(document, "LINGUISTIC_TYPE", LINGUISTIC_TYPE_ID="default", TIME_ALIGNABLE="true")
    indent(document)
    return tostring(document, encoding="UTF-8", xml_declaration=True)


def _xml_text(text: str) -> str:
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", " ", text)
