"""The nine activities: how a project describes them, and how the simulation sounds and moves."""

from dataclasses import dataclass
from enum import Enum, auto


class Loudness(Enum):
    """How a sound follows the hand's cycle."""

    STRIKES = auto()
    STROKES = auto()
    STEADY = auto()


@dataclass(frozen=True)
class Sound:
    loudness: Loudness
    level: float
    """Root mean square at the wrist, of a full scale of 1."""
    distance_m: float
    """From the source to the wrist."""
    resonances_hz: tuple[float, ...]
    width_hz: float


@dataclass(frozen=True)
class Motion:
    cycle_hz: float
    swing_g: tuple[float, float, float]
    tremor_g: float
    pitch_deg: float
    roll_deg: float
    turn_deg: float = 0.0
    """How far the wrist rolls with each cycle."""


@dataclass(frozen=True)
class SimulatedActivity:
    colour: str
    hotkey: str
    sound_group: str
    parent: str
    starts: str
    stops: str
    seconds: float
    sound: Sound
    motion: Motion


ACTIVITIES = {
    "hammer": SimulatedActivity(
        "#d1495b", "h", "handheld", "fastening",
        "The hammer first rises.", "The last strike has died away.", 10,
        Sound(Loudness.STRIKES, 0.09, 0.25, (180, 520), 110),
        Motion(2.2, (0.5, 1.1, 0.4), 0.05, 10, 75),
    ),
    "saw": SimulatedActivity(
        "#00798c", "s", "handheld", "shaping by hand",
        "The first stroke begins.", "The blade leaves the cut.", 17,
        Sound(Loudness.STROKES, 0.05, 0.25, (330, 690), 190),
        Motion(1.7, (0.75, 0.2, 0.15), 0.10, -15, 65),
    ),
    "file": SimulatedActivity(
        "#edae49", "f", "handheld", "shaping by hand",
        "The first stroke begins.", "The file leaves the wood.", 15,
        Sound(Loudness.STROKES, 0.03, 0.22, (370, 730), 220),
        Motion(1.5, (0.6, 0.18, 0.15), 0.08, -10, 55),
    ),
    "drill": SimulatedActivity(
        "#30638e", "d", "machine", "machining",
        "The motor starts.", "The motor is switched off.", 13,
        Sound(Loudness.STEADY, 0.05, 0.45, (100, 300, 610), 25),
        Motion(0.09, (0.03, 0.02, 0.02), 0.03, 40, 70, 30),
    ),
    "sand": SimulatedActivity(
        "#b08968", "a", "handheld", "shaping by hand",
        "The paper first moves on the wood.", "The paper is lifted.", 14,
        Sound(Loudness.STROKES, 0.02, 0.15, (400, 770), 260),
        Motion(1.9, (0.5, 0.28, 0.2), 0.08, -12, 42),
    ),
    "grind": SimulatedActivity(
        "#6a4c93", "g", "machine", "machining",
        "The motor starts.", "The motor is switched off.", 15,
        Sound(Loudness.STEADY, 0.06, 0.4, (150, 450, 830), 45),
        Motion(0.3, (0.02, 0.02, 0.02), 0.06, 0, 30),
    ),
    "screwdriver": SimulatedActivity(
        "#66a182", "c", "quiet", "fastening",
        "The tip is set on the screw.", "The tip leaves the screw.", 19,
        Sound(Loudness.STRIKES, 0.003, 0.18, (560, 880), 240),
        Motion(1.1, (0.04, 0.12, 0.12), 0.025, -50, 30, 25),
    ),
    "vise": SimulatedActivity(
        "#e07a1f", "v", "quiet", "setting up",
        "The hand takes the handle.", "The hand lets go of the handle.", 3.6,
        Sound(Loudness.STRIKES, 0.007, 0.25, (240, 640), 170),
        Motion(1.2, (0.12, 0.3, 0.3), 0.04, -20, 20, 20),
    ),
    "drawer": SimulatedActivity(
        "#c86bb0", "w", "machine", "setting up",
        "The hand takes the handle, to open or to close.", "The drawer stops moving.", 2.2,
        Sound(Loudness.STEADY, 0.012, 0.3, (130, 300), 170),
        Motion(0.5, (0.22, 0.08, 0.08), 0.04, -30, -20, 25),
    ),
}  # fmt: skip

# The assembly task. A drawer or the vise is always opened and then closed: two short events.
SCRIPT = (
    "drawer", "vise", "drawer", "saw", "drawer", "vise", "drill", "drawer", "hammer", "drawer",
    "screwdriver", "drawer", "grind", "vise", "drawer", "file", "sand", "vise",
)  # fmt: skip
PAIRED = ("drawer", "vise")

# What else goes on, all of it NULL.
WALKING = Motion(0.9, (0.15, 0.2, 0.08), 0.03, -70, 60, 10)
RESTING = Motion(0.2, (0.02, 0.02, 0.02), 0.015, -40, 40, 10)
HANDLING = Motion(0.8, (0.2, 0.2, 0.2), 0.04, -20, 20, 30)
CLATTER = Sound(Loudness.STRIKES, 0.006, 0.3, (220, 600), 220)
VOICE = Sound(Loudness.STROKES, 0.012, 2.5, (130, 260, 520), 50)
