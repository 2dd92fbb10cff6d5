"""The formats that devices write, on made files and on the shared real ones."""

import gzip
import re
from datetime import timedelta

import edfio
import h5py
import numpy as np
import pytest

from annotations.core.ambiguity import AmbiguityError
from annotations.layouts.archives import FoundFile
from annotations.layouts.entry import Use
from annotations.layouts.file_kinds import use_of
from annotations.signals.readers import axivity, preview, shape_key
from annotations.signals.store import open_store
from harweb.errors import InputError
from tests.annotations.signals import made_devices as made
from tests.shared_data import shared_path


def values(stream):
    return open_store(stream.folder).samples.values


@pytest.mark.parametrize("name", made.FILES)
def test_every_device_gives_the_motion(read, tmp_path, name):
    reading = read(made.FILES[name](), name)
    stream = reading.streams[0]
    assert (stream.kind, stream.rate_hz, reading.warnings) == ("motion", 100, ())
    assert [(c.quantity, c.axis, c.unit) for c in stream.channels[:3]] == [
        ("acceleration", axis, "g") for axis in "xyz"
    ]
    np.testing.assert_allclose(values(stream)[:, :3], made.G, atol=1e-4)
    if not name.endswith((".xdf", ".mat", ".h5")):
        assert stream.start.replace(tzinfo=None) == made.START
    path = tmp_path / "upload"
    assert reading.shape == shape_key(path, name=name) != ""
    assert preview(path, name=name)["streams"][0]["plot"]
    assert use_of(FoundFile(name, path))[0] == Use.SENSOR


@pytest.mark.parametrize("name", ["packed.cwa", "pages.bin", "two.edf", "stamped.xdf", "seven.mat"])
def test_a_device_file_is_known_when_renamed_or_gzipped(read, name):
    content = made.FILES[name]()
    assert read(content, "a.dat").streams[0].count == made.COUNT
    assert read(gzip.compress(content), f"{name}.gz").streams[0].count == made.COUNT


@pytest.mark.parametrize("name", ["packed.cwa", "pages.bin", "two.edf", "stamped.xdf"])
def test_a_recording_cut_short_is_read_as_far_as_it_goes(read, name):
    content = made.FILES[name]()
    reading = read(content[: len(content) * 2 // 3 + 7], name)
    count = reading.streams[0].count
    assert 500 < count < made.COUNT
    np.testing.assert_allclose(values(reading.streams[0])[:, :3], made.G[:count], atol=1e-4)
    assert any("cut short" in warning for warning in reading.warnings)


@pytest.mark.parametrize("name", ["link.gt3x", "seven.mat", "six.mat", "large.mat", "groups.h5"])
def test_a_container_cut_short_is_refused(read, name):
    with pytest.raises(InputError, match=f"{name}: .*cut short"):
        read(made.FILES[name]()[:-900], name)


def test_axivity_rate_is_measured_across_pieces(read, monkeypatch):
    monkeypatch.setattr(axivity, "_PIECE_BLOCKS", 4)
    motion, surroundings = read(made.cwa(0x62, true_rate_hz=98.5), "a.cwa").streams
    assert motion.rate_hz == pytest.approx(98.5, rel=2e-3)
    assert (motion.placement, motion.health["gaps"]) == ("left thigh", 0)
    np.testing.assert_allclose(values(motion)[:, 3:], made.COUNTS * (2 * 2000 / 32768), rtol=1e-6)
    assert surroundings.means[0] == 25


def test_a_damaged_block_or_record_is_a_gap(read):
    blocks, log = bytearray(made.cwa(0x62)), bytearray(made.gt3x_log())
    blocks[3000] ^= 1
    log[3000] ^= 1
    for name, content, lost in (("a.cwa", blocks, 40), ("a.gt3x", made.gt3x(bytes(log)), 100)):
        reading = read(bytes(content), name)
        assert reading.streams[0].count == made.COUNT - lost
        assert reading.streams[0].health["gap_total_s"] == pytest.approx(lost / 100)
        assert "Damaged" in reading.warnings[0]


def test_idle_sleep_is_a_gap(read):
    (stream,) = read(made.gt3x(made.gt3x_log(asleep=range(3, 8))), "a.gt3x").streams
    assert (stream.count, stream.health["longest_gaps_s"]) == (700, [[3, 8]])
    assert stream.start.utcoffset() == timedelta(hours=1)


def test_corrections_apply_to_a_device(read):
    options = {"skip_columns": ("button",), "zone": "Asia/Tokyo", "placement": "hip"}
    (stream,) = read(made.geneactiv(), "a.bin", **options).streams
    assert (stream.zone, stream.placement, stream.means[3:]) == ("Asia/Tokyo", "hip", (10, 21.5))


def test_edf_gives_a_stream_for_each_rate_and_parts_annotations_that_overlap(read):
    pulse = edfio.EdfSignal(np.arange(12.0), 1, label="Pulse")
    events = [(0, 6, "sit"), (6, 6, "walk"), (5, 2, "cough"), (9.5, None, "clap")]
    fast, slow = read(made.edf(events, more=[pulse]), "a.edf").streams
    assert (slow.name, slow.count, slow.channels[0].quantity) == ("a 1 Hz", 12, "heart_rate")
    assert {
        tier: [(start / 1e6, end / 1e6, name) for start, end, name in rows]
        for tier, rows in fast.labels.items()
    } == {
        "annotations": [(0, 6, "sit"), (6, 12, "walk"), (9.5, 9.5, "clap")],
        "annotations 2": [(5, 7, "cough")],
    }
    assert not read(made.edf(events), "a.edf", label_column="none").streams[0].labels


def test_a_discontinuous_edf_keeps_its_gap(read):
    content = made.edf([(0, 1, "sit")]).replace(b"EDF+C", b"EDF+D")
    (stream,) = read(content.replace(b"+11\x14\x14", b"+41\x14\x14"), "a.edf").streams
    assert stream.health["longest_gaps_s"] == [[11, 41]]


def test_biosemi_triggers_are_markers(read):
    codes = np.repeat([0, 7, 0, 9], 300) + 2.0**20
    limits = (-(2**23), 2**23 - 1)
    status = edfio.BdfSignal(codes, 100, label="Status", physical_range=limits)
    (stream,) = read(made.edf(is_bdf=True, more=[status]), "a.bdf").streams
    assert stream.labels == {"triggers": [(3e6, 3e6, "7"), (9e6, 9e6, "9")]}


def test_xdf_markers_move_to_the_recorders_clock(read):
    assert read(made.xdf(), "a.xdf").streams[0].labels == {"cues": [(2e6, 2e6, "go")]}


def test_the_user_picks_arrays_and_structures_name_the_trials(read):
    def trial(count):
        return {"wrist": {"acc": made.G[:count], "gyro": made.G[:count].T}, "events": [1.0, 2.0]}

    content = made.mat({"study": {"fs": 50, "trial1": trial(300), "trial2": trial(400)}})
    with pytest.raises(AmbiguityError) as asked:
        read(content, "a.mat")
    assert list(asked.value.choices) == ["study.trial1.wrist", "study.trial2.wrist", "*"]
    both = read(content, "a.mat", arrays="*").streams
    assert [(s.trial, s.placement, s.count, s.rate_hz, len(s.channels)) for s in both] == [
        ("trial1", "wrist", 300, 50, 6),
        ("trial2", "wrist", 400, 50, 6),
    ]
    one = read(content, "a.mat", arrays="trial2/*/acc")
    assert [a["name"] for a in one.arrays if a["read"]] == ["study.trial2.wrist.acc"]
    with pytest.raises(InputError, match=r"no array “speed”.*study\.trial1\.wrist\.acc"):
        read(content, "a.mat", arrays="speed")


@pytest.mark.parametrize("name", ["a.mat", "a.h5"])
def test_arrays_that_cannot_be_read_are_named(read, name):
    def content(arrays):
        return made.mat(arrays) if name == "a.mat" else made.hdf5(lambda root: root.update(arrays))

    odd = {"epochs": np.ones((4, 50, 3)), "spectrum": np.ones(64, complex)}
    named = "epochs (4 × 50 × 3), spectrum (complex)"
    reading = read(content({"acc": made.G, "fs": 50, **odd}), name)
    assert len(reading.streams) == 1
    assert any(named in warning for warning in reading.warnings)
    with pytest.raises(InputError, match=re.escape(named)):
        read(content(odd), name)


def test_hdf5_tables_bring_their_time_and_labels(read):
    rows = np.zeros(100, [("time", "f8"), ("acc", "f4", 3), ("label", "S8")])
    rows["time"], rows["acc"] = np.arange(100) / 20, made.G[:100]
    rows["label"] = np.repeat(["sit", "walk"], 50)
    (stream,) = read(made.hdf5(lambda root: root.update(log=rows)), "a.h5").streams
    assert (stream.rate_hz, stream.labels["label"][1]) == (20, (2.5e6, 5e6, "walk"))
    np.testing.assert_allclose(values(stream), made.G[:100])


def test_hdf5_never_reads_another_file(read, tmp_path):
    other = tmp_path / "other.h5"
    other.write_bytes(made.hdf5())

    def fill(root):
        root["linked"] = h5py.ExternalLink(str(other), "/imu")
        root.create_dataset("outside", (100,), "u1", external=[(str(other), 0, 100)])

    with pytest.raises(InputError, match="holds no array"):
        read(made.hdf5(fill), "a.h5", rate_hz=10)


@pytest.mark.parametrize(
    ("name", "content", "named"),
    [
        ("ride.fit", bytes(range(64)), "FitCSVTool"),
        ("ride.dat", b"\x0e\x10\0\0\0\0\0\0.FIT", "FitCSVTool"),
        ("gait.c3d", bytes(range(64)), "C3D"),
        ("thigh.dat", bytes(range(256)) * 4, "activPAL"),
        ("acc.bin", bytes(range(256)) * 4, "not GENEActiv"),
        ("eyes.edf", b"SR_RESEARCH_1000FILE", "EyeLink"),
    ],
)
def test_a_format_that_is_not_read_is_named(read, name, content, named):
    with pytest.raises(InputError, match=f"{name}: .*{named}"):
        read(content, name)


REAL = {
    "axivity-ax6.cwa": (10_360, 98.41, "2019-10-29T09:03:06.3", (0.3242, -0.2603, 0.1087)),
    "axivity-ax3.cwa": (17_400, 98.87, "2019-02-26T10:55:06", (0.7776, 0.1274, 0.2919)),
    "geneactiv.bin": (900, 50, "2019-05-21T16:16:43.5", (-0.4050, -0.3053, 0.1826)),
    "subsecond.edf": (89_344, 128, "2020-01-24T04:05:56.3945", ()),
    "minimal.xdf": (9, 10, "", ()),
    "mobilise-d.mat": (1246, 100, "2020-12-10T13:57:44.733", ()),
}


@pytest.mark.parametrize("name", REAL)
def test_real_files_read_as_their_sources_do(read, name):
    count, rate_hz, start, means = REAL[name]
    content = shared_path(f"native/{name}").read_bytes()
    stream = read(content, name, arrays="Test5.Trial1").streams[0]
    assert (stream.count, stream.rate_hz) == (count, pytest.approx(rate_hz, abs=0.005))
    assert (stream.start.isoformat() if stream.start else "").startswith(start)
    assert stream.means[: len(means)] == pytest.approx(means, abs=5e-5)


def test_a_real_gt3x_matches_actilife_wherever_the_device_was_awake(read):
    content = shared_path("native/actigraph-idle-sleep.gt3x").read_bytes()
    export = shared_path("native/actigraph-idle-sleep.reference.csv.gz")
    samples = open_store(read(content, "a.gt3x").streams[0].folder).samples
    rows = np.loadtxt(export, delimiter=",", skiprows=11)
    np.testing.assert_allclose(samples.values, rows[samples.times_us // 10_000], atol=6e-4)
    exported = read(export.read_bytes(), "a.csv.gz").streams[0]
    measured = exported.count - max(exported.health["missing"].values())
    assert (len(samples), measured) == (33_000, pytest.approx(33_000, abs=300))
