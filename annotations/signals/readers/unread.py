"""Formats that harweb knows and does not read, each with the way out."""

import re

_BY_SUFFIX = {
    ".fit": ("a FIT file, as Garmin writes", "Convert it to CSV with the FIT SDK's FitCSVTool"),
    ".c3d": ("a C3D motion capture", "Export it as CSV from the capture software or from Mokka"),
    ".bvh": ("a BVH animation", "Export the joint angles as CSV"),
    ".mtb": ("an Xsens log", "Export it as text from MT Manager"),
    ".mvn": ("an Xsens MVN recording", "Export it as a workbook from MVN"),
    ".mvnx": ("an Xsens MVN export", "Export it as a workbook from MVN"),
    ".agd": ("ActiGraph's epoch counts", "Upload the .gt3x, or export CSV from ActiLife"),
    ".datx": ("an activPAL recording", "Export the accelerometer as CSV from PALanalysis"),
    ".omx": ("an Open Movement OMX recording", "Convert it to CSV with omconvert"),
    ".acq": ("a BIOPAC recording", "Save it as text, EDF or MATLAB from AcqKnowledge"),
    ".adicht": ("a LabChart recording", "Export it as text from LabChart"),
    ".hpf": ("a Delsys recording", "Export it as CSV with the Delsys File Utility"),
    ".shpf": ("a Delsys recording", "Export it as CSV from Trigno Discover"),
    ".tdms": ("a LabVIEW TDMS file", "Export it as CSV or HDF5"),
    ".avro": ("an Avro file, as EmbracePlus writes", "Convert each sensor to CSV"),
    ".sbem": ("a Movesense log", "Convert it to JSON with Movesense's sbem2json"),
    ".bag": ("a ROS bag", "Export each topic as CSV"),
    ".mcap": ("a ROS recording", "Export each topic as CSV"),
    ".hea": ("the header of a WFDB record", "Convert the record to EDF with mit2edf"),
    ".vhdr": ("the header of a BrainVision recording", "Export the recording as EDF"),
    ".eeg": ("an EEG amplifier's recording", "Export it as EDF"),
    ".fif": ("an MNE recording", "Export it as EDF"),
    ".gdf": ("a GDF recording", "Convert it to EDF with BioSig's save2gdf"),
    ".gpx": ("a GPS track", "Convert it to CSV with GPSBabel"),
    ".tcx": ("a Garmin training file", "Convert it to CSV with GPSBabel"),
    ".npz": ("an archive of NumPy arrays", "Save the samples alone with numpy.save"),
    **dict.fromkeys(
        (".pkl", ".pickle"),
        ("a Python pickle, which can run code when opened", "Save it as Parquet or CSV"),
    ),
    **dict.fromkeys((".rds", ".rdata", ".rda"), ("R data", "Save it with write.csv")),
    **dict.fromkeys((".sqlite", ".db"), ("a database", "Export each sensor's table as CSV")),
}
_BY_START = {
    rb".{8}\.FIT": _BY_SUFFIX[".fit"],
    rb"\x02\x50.{6}[^\x20-\x7e]": _BY_SUFFIX[".c3d"],
    rb"\xfa\xff": _BY_SUFFIX[".mtb"],
    rb"TDSm": _BY_SUFFIX[".tdms"],
    rb"Obj\x01": _BY_SUFFIX[".avro"],
    rb"#ROSBAG": _BY_SUFFIX[".bag"],
    rb"SQLite format 3": _BY_SUFFIX[".db"],
    rb"\x80[\x02-\x05][\x95c}\]]": _BY_SUFFIX[".pkl"],
    rb'"TOB[123]"': ("a Campbell logger's binary table", "Convert it to TOA5 with CardConvert"),
    rb"SR_RESEARCH": ("an EyeLink recording", "Convert it to text with edf2asc"),
}
_BINARY_BY_SUFFIX = {
    ".dat": (
        "binary, as activPAL, Shimmer and WFDB records are",
        "Export it as CSV or EDF with the maker's software",
    ),
    ".bin": (
        "binary and not GENEActiv's, as Movisens and Matrix recordings are",
        "Export it as CSV with the maker's software",
    ),
}


def why_unread(suffix: str, start: bytes) -> str:
    """Return what a file is and what to do, or "" if it is of no format that is known as unread."""
    marked = (known for mark, known in _BY_START.items() if re.match(mark, start, re.DOTALL))
    known = next(marked, None) or _BY_SUFFIX.get(suffix)
    return _sentence(*known) if known else ""


def why_not_text(suffix: str) -> str:
    known = _BINARY_BY_SUFFIX.get(suffix)
    return _sentence(*known) if known else ""


def _sentence(what: str, way_out: str) -> str:
    return f"This is {what}. harweb does not read it. {way_out}."
