"""Match a new recording's sensors to those that a model was trained on."""

from dataclasses import replace

from annotations.core.names import name_key
from annotations.signals.recording import Recording, Stream
from evaluation.recognition.outputs import Log
from evaluation.recognition.sensors import find_sensors
from evaluation.saved_models.portable.card import Card, TrainedStream
from harweb.errors import InputError


def as_trained(recording: Recording, card: Card) -> Recording:
    """Where only one side says where a stream was worn, take the model's word. Reads no samples."""
    if not missing_sensors(recording, card):
        return recording
    placements = {name_key(each.name): each.placement for each in card.streams}
    trained, worn = set(placements.values()), {each.placement for each in recording.streams}
    only = next(iter(trained)) if len(trained) == len(worn) == 1 else None

    def placed(stream: Stream) -> Stream:
        known = placements.get(name_key(stream.name), only)
        is_open = known is not None and not (known and stream.placement)
        return replace(stream, placement=known or "") if is_open else stream

    return replace(recording, streams=tuple(map(placed, recording.streams)))


def missing_sensors(recording: Recording, card: Card) -> list[str]:
    present = {sensor.key for sensor in find_sensors(recording)}
    return [key for key in card.sensors if key not in present]


def check_sensors(recording: Recording, card: Card, allow_missing: bool, log: Log) -> None:
    """Name what the recording lacks, in an error or, if that is allowed, a warning."""
    sensors, missing = find_sensors(recording), missing_sensors(recording, card)
    present = [sensor.key for sensor in sensors]
    has_any = bool({*card.sensors, *card.optional_sensors}.intersection(present))
    named = ", ".join(_with_stream(key, card) for key in missing or card.optional_sensors)
    lacks = f"{recording.name} lacks {named}, which {card} was trained on."
    if not has_any or (missing and not allow_missing):
        way_out = ", or allow missing sensors" if has_any else ""
        raise InputError(
            f"{lacks} It has {', '.join(present) or 'no sensor'}. Add what is missing, or correct "
            f"the streams' placements and quantities{way_out}."
        )
    if missing:
        log.warn(f"{lacks} Expect more errors.")
    trained = {key: stream for stream in card.streams for key in stream.sensors}
    for sensor in sensors:
        if (then := trained.get(sensor.key)) and _is_much_slower(sensor.rate_hz, then):
            log.warn(
                f"In {recording.name}, {sensor.key} has {sensor.rate_hz:.3g} Hz, and training had "
                f"{then.rate_hz:.3g} Hz. Quick movements will look different."
            )


def _is_much_slower(rate_hz: float, trained: TrainedStream) -> bool:
    return rate_hz < 0.45 * trained.rate_hz


def _with_stream(key: str, card: Card) -> str:
    names = [stream.name for stream in card.streams if key in stream.sensors]
    return f"{key} (stream {names[0]})" if names else key
