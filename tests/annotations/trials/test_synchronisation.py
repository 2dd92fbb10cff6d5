from datetime import UTC, datetime

import pytest

from annotations.layouts.drafts import StreamDraft
from annotations.layouts.synchronisation import TrialClock


def starting(start):
    return StreamDraft("a", "video", "", (), None, 0, 30, 60_000_000, start=start)


@pytest.mark.parametrize("offset", ["-04:00", "+02:00", "+05:30"])
@pytest.mark.parametrize("together", [True, False])
def test_a_phones_video_lies_at_its_wall_time_beside_a_logger_with_no_zone(offset, together):
    logger = starting(datetime(2024, 6, 14, 14))
    video = starting(datetime.fromisoformat(f"2024-06-14T14:00:05{offset}"))
    clock = TrialClock()
    if not together:
        clock.place([logger])
    placings = clock.place([logger, video] if together else [video])
    assert (placings[-1][0].offset_us, placings[-1][1], clock.zone) == (5_000_000, [], offset)


def test_a_phones_video_lies_at_its_true_time_beside_a_logger_that_counts_from_1970():
    clock = TrialClock()
    clock.place([starting(datetime(2024, 6, 14, 18, tzinfo=UTC))])
    [(alignment, _)] = clock.place([starting(datetime.fromisoformat("2024-06-14T14:00:05-04:00"))])
    assert alignment.offset_us == 5_000_000
