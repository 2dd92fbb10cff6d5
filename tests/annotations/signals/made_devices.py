"""Small files in the formats of devices, all of one motion."""

import io
import struct
import zipfile
from datetime import UTC, datetime, timedelta
from functools import reduce
from operator import xor

import edfio
import h5py
import numpy as np
import scipy.io

START = datetime(2024, 3, 14, 13, 45)
RATE_HZ, COUNT = 100, 1200
COUNTS = np.random.default_rng(0).normal([20, -50, 250], 20, (COUNT, 3)).astype(np.int16)
G = COUNTS / 256


def written(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def cwa(layout=0x30, true_rate_hz=RATE_HZ):
    size = {0x30: 120, 0x32: 80, 0x62: 40}[layout]
    content = (b"MD\xfc\x03".ljust(64, b"\0") + b"_p=left+thigh").ljust(1024, b" ")
    for number, counts in enumerate(COUNTS.reshape(-1, size, 3)):
        elapsed_s = number * size / true_rate_hz
        at = START + timedelta(seconds=round(elapsed_s))
        stamp = (at.year - 2000) << 26 | at.month << 22 | at.day << 17
        stamp |= at.hour << 12 | at.minute << 6 | at.second
        sample = round((round(elapsed_s) - elapsed_s) * true_rate_hz)
        fields = (0, 0, number, stamp, 2 << 10, 256, 0, 0, 0x4A, layout, sample, size)
        block = b"AX" + struct.pack("<HHIIIHHBBBBhH", 508, *fields)
        if layout == 0x30:
            block += ((counts.astype("<u4") & 1023) << [0, 10, 20]).sum(1).astype("<u4").tobytes()
        else:
            block += np.hstack([2 * counts, counts] if layout == 0x62 else [counts]).tobytes()
        content += block + struct.pack("<H", -int(np.frombuffer(block, "<u2").sum()) & 0xFFFF)
    return content


def _twelve_bits(counts):
    return bytes.fromhex("".join(f"{n & 0xFFF:03x}" for n in counts[:, [1, 0, 2]].ravel().tolist()))


def gt3x_log(packing=0x1A, asleep=()):
    log, first_s = b"", int(START.replace(tzinfo=UTC).timestamp())
    for second, counts in enumerate(COUNTS.reshape(-1, RATE_HZ, 3)):
        payload = counts.tobytes() if packing else _twelve_bits(counts)
        record = struct.pack("<BBIH", 0x1E, packing, first_s + second, len(payload)) + payload
        log += b"" if second in asleep else record + bytes([reduce(xor, record, 0xFF)])
    return log


def gt3x(log=None, is_old=False):
    ticks = (START - datetime.min) // timedelta(microseconds=1) * 10
    info = f"Serial Number: MOS0\r\nSample Rate: 100\r\nStart Date: {ticks}\r\nTimeZone: 01:00:00"

    def write(file):
        with zipfile.ZipFile(file, "w") as archive:
            archive.writestr(zipfile.ZipInfo("info.txt"), info)
            name = zipfile.ZipInfo("activity.bin" if is_old else "log.bin")
            archive.writestr(name, _twelve_bits(COUNTS) if is_old else log or gt3x_log())

    return written(write)


def geneactiv():
    lines = ["Device Identity", "Measurement Frequency:100 Hz", "Time Zone:GMT +01:00"]
    lines += [f"{axis} {part}" for axis in "xyz" for part in ("gain:25600", "offset:300")]
    lines += ["Volts:50", "Lux:100", "Number of Pages:4", ""]
    for page, counts in enumerate(COUNTS.reshape(-1, 300, 3) + 3):
        lines += ["Recorded Data", f"Page Time:{START + timedelta(seconds=3 * page)}:000"]
        lines += ["Temperature:21,5", "Measurement Frequency:100.0"]
        lines += ["".join(f"{n & 0xFFF:03X}" for row in counts.tolist() for n in (*row, 22))]
    return "\r\n".join([*lines, ""]).encode()


def edf(annotations=(), is_bdf=False, more=()):
    signal, file = (edfio.BdfSignal, edfio.Bdf) if is_bdf else (edfio.EdfSignal, edfio.Edf)
    signals = [
        signal(
            G[:, n], RATE_HZ, label=f"Acc {axis}", physical_dimension="G", physical_range=(-2, 2)
        )
        for n, axis in enumerate("XYZ")
    ]
    recording = file(
        [*signals, *more],
        starttime=START.time(),
        recording=edfio.Recording(startdate=START.date()),
        annotations=[edfio.EdfAnnotation(*row) for row in annotations],
    )
    return written(recording.write)


def xdf(stamp_every=1):
    def counted(number):
        return b"\4" + struct.pack("<I", number)

    def chunk(tag, stream, content):
        return counted(len(content) + 6) + struct.pack("<HI", tag, stream) + content

    def header(stream, name, count, kind, rate_hz, more=""):
        xml = f"<info><name>{name}</name><channel_count>{count}</channel_count><nominal_srate>"
        xml += f"{rate_hz}</nominal_srate><channel_format>{kind}</channel_format>{more}</info>"
        return chunk(2, stream, xml.encode())

    axes = "".join(f"<channel><label>Acc{a}</label><unit>g</unit></channel>" for a in "XYZ")
    content = b"XDF:" + header(
        1, "IMU", 3, "float32", 100, f"<desc><channels>{axes}</channels></desc>"
    )
    content += header(2, "cues", 1, "string", 0)
    for first in range(0, COUNT, 100):
        samples = (
            (b"\0" if n % stamp_every else struct.pack("<Bd", 8, 500 + n / RATE_HZ))
            + G[n].astype("<f4").tobytes()
            for n in range(first, first + 100)
        )
        content += chunk(3, 1, counted(100) + b"".join(samples))
    content += chunk(3, 2, counted(1) + struct.pack("<Bd", 8, 82) + counted(2) + b"go")
    return content + chunk(4, 2, struct.pack("<dd", 80, 420))


def mat(variables=None, compress=True):
    variables = variables or {"acc": G, "fs": RATE_HZ}
    content = written(lambda file: scipy.io.savemat(file, variables, do_compression=compress))
    return b"MATLAB 5.0 MAT-file".ljust(116) + content[116:]


def hdf5(fill=None, **options):
    def write(file):
        with h5py.File(file, "w", **options) as root:
            if fill:
                fill(root)
            else:
                root.create_dataset("imu/acc", data=G, compression="gzip").attrs["units"] = "g"
                root["imu"].attrs["sampling_rate"] = RATE_HZ

    return written(write)


def mat_73():
    """MATLAB puts its own header first, turns arrays round, and keeps cells as references."""

    def fill(root):
        item = root.create_dataset("#refs#/a", data=G.T)
        root.create_dataset("acc", data=[[item.ref]], dtype=h5py.ref_dtype)
        root["acc"].attrs["MATLAB_class"] = np.bytes_("cell")
        root["fs"] = [[100.0]]

    return b"MATLAB 7.3 MAT-file".ljust(512) + hdf5(fill, userblock_size=512)[512:]


FILES = {
    "packed.cwa": cwa,
    "unpacked.cwa": lambda: cwa(0x32),
    "six.cwa": lambda: cwa(0x62),
    "link.gt3x": gt3x,
    "twelve.gt3x": lambda: gt3x(gt3x_log(packing=0)),
    "old.gt3x": lambda: gt3x(is_old=True),
    "pages.bin": geneactiv,
    "two.edf": edf,
    "three.bdf": lambda: edf(is_bdf=True),
    "stamped.xdf": xdf,
    "sparse.xdf": lambda: xdf(stamp_every=50),
    "seven.mat": mat,
    "six.mat": lambda: mat(compress=False),
    "large.mat": mat_73,
    "groups.h5": hdf5,
}
