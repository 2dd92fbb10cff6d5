"""Draw the pictures of error-kinds.md from the glossary and the scorer. Run it as a script."""

from pathlib import Path

from annotations.core.time import US_PER_S
from evaluation.reports.glossary import SKETCH_HEIGHT, SKETCH_WIDTH, TERMS, sketch_shapes
from evaluation.reports.palette import INK, KINDS, MUTED
from evaluation.scoring import score
from evaluation.scoring.terms import CELLS, ERROR_PARTS, PARTS

TRUTH = [
    (2, 8, "saw"),
    (10, 12, "drawer"),
    (13, 15, "drawer"),
    (17, 19, "drill"),
    (22, 24, "drill"),
]
PREDICTION = [(1, 4, "saw"), (5, 7, "saw"), (10, 15, "drawer"), (20, 21, "saw"), (22, 24, "saw")]
DURATION_S = 25
COLOURS = {"saw": "#5f7d73", "drawer": "#8c7a5c", "drill": "#66748a"}

SHEETS = {
    "error-kinds": [ERROR_PARTS[:2], ERROR_PARTS[2:4], ERROR_PARTS[4:]],
    "error-cells": [("ID", "IU", "IF"), ("OD", "OU"), ("MD",)],
    "error-events": [
        ("correct_event", "deleted", "inserted"),
        ("fragmented", "merged", "fragmented_merged"),
    ],
}
WIDTH, MARGIN, ROW_PX = 860, 16, SKETCH_HEIGHT + 42


def picture(height: int, shapes: list[str]) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" width="{WIDTH}" '
        f'font-family="system-ui, sans-serif" font-size="12" fill="{INK}">\n'
        '<rect width="100%" height="100%" rx="8" fill="#fff"/>\n' + "\n".join(shapes) + "\n</svg>\n"
    )


def sheet(rows: list[tuple[str, ...]]) -> str:
    shapes = [
        f'<g transform="translate({MARGIN + column * (SKETCH_WIDTH + 36)} {36 + row * ROW_PX})">'
        f'<text y="-8" font-size="13" font-weight="600">{f"{key}: " * (key in CELLS)}'
        f"{TERMS[key].title}</text>{sketch_shapes(TERMS[key])}</g>"
        for row, keys in enumerate(rows)
        for column, key in enumerate(keys)
    ]
    return picture(len(rows) * ROW_PX + 10, shapes)


def worked_example() -> str:
    left, step = 86, 30

    def text(second: float, y: int, words: object, colour: str = INK) -> str:
        place = f'x="{left + second * step:g}" y="{y}" text-anchor="middle"'
        return f'<text {place} fill="{colour}">{words}</text>'

    def bar(start: float, end: float, y: int, colour: str) -> str:
        place = f'x="{left + start * step:g}" y="{y}" width="{(end - start) * step:g}"'
        return f'<rect {place} height="20" fill="{colour}"/>'

    shapes = [text(second, 20, f"{second} s", MUTED) for second in range(0, DURATION_S + 1, 5)]
    for y, title, rows in (30, "truth", TRUTH), (56, "prediction", PREDICTION), (88, "error", []):
        shapes.append(f'<text x="{MARGIN}" y="{y + 14}" fill="{MUTED}">{title}</text>')
        shapes += [bar(0, DURATION_S, y, KINDS["true_negative"])] * bool(rows)
        for start, end, name in rows:
            shapes += [
                bar(start, end, y, COLOURS[name]),
                text((start + end) / 2, y + 14, name, "#fff"),
            ]
    segments = score(TRUTH, PREDICTION, DURATION_S).segments
    wrong = segments.take(segments.truth != segments.predicted)
    for start, end, part in zip(wrong.start_us, wrong.end_us, wrong.part, strict=True):
        shapes.append(bar(start / US_PER_S, end / US_PER_S, 88, KINDS[PARTS[part]]))
        shapes.append(text((start + end) / 2 / US_PER_S, 124, PARTS[part]))
    return picture(138, shapes)


if __name__ == "__main__":
    pictures = {name: sheet(rows) for name, rows in SHEETS.items()}
    for name, drawn in (pictures | {"error-example": worked_example()}).items():
        Path(__file__).with_name(f"{name}.svg").write_text(drawn, encoding="utf-8")
