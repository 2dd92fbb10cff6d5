"""Small recordings, label files and archives, as users would send them."""

import io
import math
import wave
import zipfile

import xlsxwriter

LABELS = "start,end,label\n0.5,1.5,walk\n2,3,sit\n"


def sensor_csv(seconds=4, rate_hz=10, stamp=lambda time_s: f"{time_s:.3f}", seed=0):
    times = (step / rate_hz for step in range(round(seconds * rate_hz)))
    rows = (
        f"{stamp(t)},{math.sin(5 * t + seed):.4f},{math.cos(3 * t):.4f},{1 + t / 99:.4f}"
        for t in times
    )
    return "\n".join(["time,acc_x (g),acc_y (g),acc_z (g)", *rows]) + "\n"


def far_cell_workbook(table):
    """A few kilobytes, whose sheet a naive reader makes 50 GB of."""
    with xlsxwriter.Workbook(file := io.BytesIO(), {"strings_to_numbers": True}) as book:
        sheet = book.add_worksheet()
        for row, line in enumerate(table.splitlines()):
            sheet.write_row(row, 0, line.split(","))
        sheet.write("BES1048576", "stray")
    return file.getvalue()


def sound_wav(seconds=4, rate_hz=800):
    saved = io.BytesIO()
    with wave.open(saved, "wb") as sound:
        sound.setparams((1, 2, rate_hz, 0, "NONE", ""))
        steps = range(seconds * rate_hz)
        levels = (round(step * math.sin(step)) for step in steps)
        sound.writeframes(b"".join(level.to_bytes(2, "little", signed=True) for level in levels))
    return saved.getvalue()


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def write_files(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def mutate(content, chance):
    at = chance.randrange(len(content) if chance.random() < 0.5 else min(len(content), 200))
    span = chance.choice([1, 1, 3, 30, 300])
    pieces = [
        b"",
        chance.randbytes(span),
        content[at : at + span] * 2,
        b"\n",
        b'"',
        b",",
        b"e99",
        b"-",
    ]
    return content[:at] + (chance.choice(pieces) + content[at + span :]) * (chance.random() > 0.1)
