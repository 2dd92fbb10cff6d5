"""Every term of art, in a sentence and a two-bar sketch."""

from dataclasses import dataclass
from html import escape
from itertools import groupby

from evaluation.reports.palette import KINDS, MUTED


@dataclass(frozen=True)
class Term:
    title: str
    meaning: str
    sketch: str
    """Truth, prediction and marks, a character a frame: "." is NULL, and "x" marks the term."""
    kind: str = ""
    """Its colour, where it has one."""


_MIXED = ".aaaaa..bb.. ..aaaaa...a. "

TERMS = {
    "correct": Term(
        "correct", "Both sides have the same activity.", ".aaaa. .aaaa. .xxxx.", "correct"
    ),
    "true_negative": Term(
        "true negative", "Both sides have NULL.", "..aa.. ..aa.. xx..xx", "true_negative"
    ),
    "overfill": Term(
        "overfill",
        "The prediction finds the event, but starts early or ends late.",
        "..aaaa.. .aaaaaa. .x....x.",
        "overfill",
    ),
    "underfill": Term(
        "underfill",
        "The prediction finds the event, but starts late or ends early.",
        ".aaaaaa. ..aaaa.. .x....x.",
        "underfill",
    ),
    "merge": Term(
        "merge",
        "One prediction bridges the gap between two events.",
        ".aa..aa. .aaaaaa. ...xx...",
        "merge",
    ),
    "fragmenting": Term(
        "fragmenting",
        "A gap in the prediction breaks one event into pieces.",
        ".aaaaaa. .aa..aa. ...xx...",
        "fragmenting",
    ),
    "insertion": Term(
        "insertion", "A predicted event that did not happen.", "...... ..aa.. ..xx..", "insertion"
    ),
    "deletion": Term(
        "deletion",
        "An event that the prediction misses altogether.",
        "..aa.. ...... ..xx..",
        "deletion",
    ),
    "substitution": Term(
        "substitution", "One activity is taken for another.", ".aaaa. .bbbb. .xxxx.", "substitution"
    ),
    "shifted_boundary": Term(
        "of which shifted boundaries",
        "The part of substitution in which two activities are both found, and meet early or late. "
        "It counts in the serious error level.",
        ".aaabbbb. .aaaaabb. ....xx...",
        "shifted",
    ),
    "overfill_start": Term(
        "overfill at start",
        "Preemption: the prediction starts early.",
        "...aa. .aaaa. .xx...",
        "overfill",
    ),
    "overfill_end": Term(
        "overfill at end",
        "Prolongation: the prediction ends late.",
        ".aa... .aaaa. ...xx.",
        "overfill",
    ),
    "underfill_start": Term(
        "underfill at start",
        "Delay: the prediction starts late.",
        ".aaaa. ...aa. .xx...",
        "underfill",
    ),
    "underfill_end": Term(
        "underfill at end",
        "Shortening: the prediction ends early.",
        ".aaaa. .aa... ...xx.",
        "underfill",
    ),
    "ID": Term(
        "insertion and deletion",
        "Neither the predicted nor the true event has any match.",
        ".aaaa. .bbbb. .xxxx.",
    ),
    "IU": Term(
        "insertion and underfill",
        "An inserted event takes the start or end of a true one.",
        ".aaaaaa. .bbaaaa. .xx.....",
    ),
    "IF": Term(
        "insertion and fragmenting",
        "An inserted event breaks a true one into pieces.",
        ".aaaaaa. .aabbaa. ...xx...",
    ),
    "OD": Term(
        "overfill and deletion",
        "A prediction runs over, and hides all of its neighbour.",
        ".aaaabb. .aaaaaa. .....xx.",
    ),
    "OU": Term(
        "overfill and underfill",
        "The boundary between two events is shifted.",
        ".aaabbbb. .aaaaabb. ....xx...",
    ),
    "MD": Term(
        "merge and deletion",
        "A prediction bridges two events, and hides the one between.",
        ".aabbaa. .aaaaaa. ...xx...",
    ),
    "false_positive": Term(
        "false positive",
        "An activity is predicted where the truth is NULL.",
        ".aa..... .aaa.bb. ...x.xx.",
    ),
    "false_negative": Term(
        "false negative",
        "NULL is predicted where the truth has an activity.",
        ".aaa.bb. .aa..... ...x.xx.",
    ),
    "null": Term(
        "NULL",
        "Time in which none of the activities holds.",
        "..aa..b. ..aa..b. xx..xx.x",
        "true_negative",
    ),
    "segment": Term(
        "segment",
        "A stretch in which neither truth nor prediction changes.",
        ".aaaa... ...aaaa. ...xx...",
    ),
    "event": Term(
        "event", "An unbroken run of one class, on one side.", ".aaaa.bb ..aa..bb .xxxx..."
    ),
    "set": Term(
        "SET",
        "The Segment Error Table names each wrong segment twice: by its place in the predicted "
        "event (I, O, M) and in the true one (D, U, F).",
        _MIXED + ".x....x.xxx.",
    ),
    "accuracy": Term(
        "accuracy",
        "The share of time in which both sides agree, NULL included.",
        _MIXED + "x.xxxx.x...x",
        "correct",
    ),
    "serious_error_level": Term(
        "serious error level",
        "SEL: the share of time lost to merge, fragmenting, insertion, deletion and "
        "substitution. Overfill and underfill only shift a boundary, and do not count.",
        _MIXED + "........xxx.",
    ),
    "precision": Term(
        "precision",
        "The share of an activity's predicted time that is right.",
        ".aaaa... ...aaaa. ...xx...",
        "correct",
    ),
    "recall": Term(
        "recall",
        "The share of an activity's true time that is found.",
        ".aaaa... ...aaaa. ...xx...",
        "correct",
    ),
    "f1": Term(
        "F1",
        "Twice the shared time, over the true and predicted time together.",
        ".aaaa... ...aaaa. ...xx...",
        "correct",
    ),
    "macro_f1": Term(
        "macro F1",
        "The mean F1 of the activities, so that a rare one weighs as much as a common one. NULL "
        "is left out.",
        ".aaaaa.bb. ..aaaa..bb ..xxxx..x.",
        "correct",
    ),
    "correct_event": Term(
        "correct",
        "A true and a predicted event that overlap only each other.",
        ".aaaa.. ..aaaa. .xxxxx.",
        "correct",
    ),
    "deleted": Term(
        "deleted",
        "A true event that no prediction of its class overlaps.",
        "..aa.. ...... ..xx..",
        "deletion",
    ),
    "fragmented": Term(
        "fragmented",
        "A true event that is predicted in several pieces.",
        ".aaaaaa. .aa..aa. .xxxxxx.",
        "fragmenting",
    ),
    "merged": Term(
        "merged",
        "A true event that shares its prediction with another.",
        ".aa..aa. .aaaaaa. .xx..xx.",
        "merge",
    ),
    "fragmented_merged": Term(
        "fragmented and merged",
        "A true event predicted in pieces, of which one reaches another true event.",
        ".aaaa.aa. .a.aaaaa. .xxxx....",
        "fragmenting+merge",
    ),
    "underfilled": Term(
        "underfilled",
        "A true event that is found, but not from end to end.",
        ".aaaaaa. ...aaaa. .xxxxxx.",
        "underfill",
    ),
    "inserted": Term(
        "inserted",
        "A predicted event that no true event of its class overlaps.",
        "...... ..aa.. ..xx..",
        "insertion",
    ),
    "merging": Term(
        "merging",
        "A predicted event that covers several true ones.",
        ".aa..aa. .aaaaaa. .xxxxxx.",
        "merge",
    ),
    "fragmenting_event": Term(
        "fragmenting",
        "A predicted event that is one of several pieces of a true one.",
        ".aaaaaa. .aa..aa. .xx..xx.",
        "fragmenting",
    ),
    "fragmenting_merging": Term(
        "fragmenting and merging",
        "A predicted event that is a piece of one true event and reaches another.",
        ".aaaa.aa. .a.aaaaa. ...xxxxx.",
        "fragmenting+merge",
    ),
    "overfilled": Term(
        "overfilled",
        "A predicted event that has a partner, but runs over its ends.",
        "...aaaa. .aaaaaa. .xxxxxx.",
        "overfill",
    ),
    "detection": Term(
        "detection",
        "Any activity against NULL: taking one activity for another still counts as found.",
        ".aaa.bb. .aab..b. .xxx..x.",
        "correct",
    ),
    "isolated": Term(
        "isolated accuracy",
        "The share of true events over which their own class is predicted for longest.",
        ".aaaa.bbb. .aaab.baa. .xxxx.....",
        "correct",
    ),
    "segmental_f1": Term(
        "segmental F1",
        "F1 over events, where a hit must share this much of the two events' joint time.",
        ".aaaaa.. ...aaaa. ...xxx..",
        "correct",
    ),
    "offset": Term(
        "offset",
        "How much later a correct event's prediction starts or ends. Early is negative.",
        ".aaaa... ...aaaa. .xx..xx.",
    ),
}

_FILLS = {"a": "#5f7d73", "b": "#b9a88f"}
SKETCH_WIDTH, SKETCH_HEIGHT = 250, 52
_LEFT = 66


def sketch_shapes(term: Term) -> str:
    """Return the sketch's SVG elements: truth, prediction, and the marked time over both."""
    truth, prediction, marks = term.sketch.split()
    step = (SKETCH_WIDTH - _LEFT) / len(marks)

    def boxes(frames: str, top: int, height: int, paints: dict[str, str]) -> str:
        shapes, first = [], 0
        for frame, run in groupby(frames):
            count = len(list(run))
            if frame in paints:
                place = f'x="{_LEFT + first * step:.0f}" y="{top}" width="{count * step:.0f}"'
                shapes.append(f'<rect {place} height="{height}" {paints[frame]}/>')
            first += count
        return "".join(shapes)

    colour = KINDS.get(term.kind.partition("+")[0], MUTED)
    paints = {frame: f'fill="{fill}"' for frame, fill in _FILLS.items()}
    paints["."] = f'fill="{MUTED}" opacity=".12"'
    return (
        boxes(marks, 0, 46, {"x": f'fill="{colour}" opacity=".3"'})
        + boxes(marks, 46, 6, {"x": f'fill="{colour}"'})
        + boxes(truth, 5, 15, paints)
        + boxes(prediction, 26, 15, paints)
        + f'<g fill="{MUTED}" font-size="12"><text y="17">truth</text>'
        + '<text y="38">prediction</text></g>'
    )


def term_html(key: str, text: str = "") -> str:
    """Return a word that shows its card on hover and focus, given `results/terms.html`."""
    term = TERMS[key]
    return (
        f'<span class="term" tabindex="0" data-term="{key}">{escape(text or term.title)}'
        f"<template><strong>{escape(term.title)}</strong>"
        f'<svg viewBox="0 0 {SKETCH_WIDTH} {SKETCH_HEIGHT}" aria-hidden="true">'
        f"{sketch_shapes(term)}</svg>{escape(term.meaning)}</template></span>"
    )
