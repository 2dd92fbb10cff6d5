"""Drives the timeline as a person does: with the mouse and the keys, in seconds."""

import base64
import io

import av
from django.urls import reverse
from playwright.sync_api import expect

from annotations.activities.services import ensure_activities, main_tier
from annotations.tracks.services.revisions import labels_at

MOTION = "stream/wrist_acc/acceleration"


def give_hotkeys(project):
    for name, activity in ensure_activities(main_tier(project), ["walk", "sit"]).items():
        activity.hotkey, activity.start_criterion = name[0], f"The {name} begins."
        activity.save()


class TimelinePage:
    def __init__(self, page, trial, query="", view=None):
        self.page, self.trial = page, trial
        self.view = view or (0, trial.duration_us / 1e6)
        stretch = f"start={view[0]}&end={view[1]}&" if view else ""
        page.goto(f"{reverse('timeline', args=[trial.pk])}?{stretch}{query}")
        self.wait_until_drawn()

    def wait_until_drawn(self):
        self.page.wait_for_selector("#timeline[data-ready][aria-busy=false]")
        self.next_frame()

    def next_frame(self):
        self.page.evaluate(
            "new Promise(f => requestAnimationFrame(() => requestAnimationFrame(f)))"
        )

    def reload(self):
        self.page.reload()
        self.wait_until_drawn()

    def lane(self, lane):
        return self.page.locator(f'.lane[data-lane="{lane}"]')

    def point(self, seconds, lane=MOTION, height=0.35):
        box = self.lane(lane).locator("canvas").bounding_box()
        share = (seconds - self.view[0]) / (self.view[1] - self.view[0])
        x = share * box["width"]
        if 0 <= share <= 1:
            x = min(max(x, 0.5), box["width"] - 0.5)
        return box["x"] + x, box["y"] + height * box["height"]

    def click(self, seconds, lane=MOTION, holding=None):
        self._holding(holding, lambda: self.page.mouse.click(*self.point(seconds, lane)))

    def drag(self, start, end, lane=MOTION, holding="Alt"):
        """Alt is held unless told otherwise, so that nothing snaps."""
        self._holding(
            holding, lambda: self.drag_between(*(self.point(t, lane) for t in (start, end)))
        )

    def drag_between(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=2)
        self.page.mouse.up()

    def _holding(self, keys, act):
        held = keys.split("+") if keys else []
        for key in held:
            self.page.keyboard.down(key)
        act()
        for key in held:
            self.page.keyboard.up(key)

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def type_into(self, name, text):
        box = self.page.get_by_role("textbox", name=name, exact=True)
        self.next_frame()
        box.fill(text)
        box.press("Enter")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def choose(self, lane, item):
        self.lane(lane).get_by_role("button", name="Options of").click()
        self.page.get_by_role("menu").get_by_text(item, exact=True).click()

    def expect_state(self, state):
        expect(self.page.locator(".save-state")).to_have_attribute("data-state", state)

    def expect_selected(self, start, end):
        for name, text in (("Start", start), ("End", end)):
            expect(self.page.get_by_role("textbox", name=name, exact=True)).to_have_value(text)

    def pixels(self, lane):
        """Return a lane's canvas as an array of shape (rows, columns, 3)."""
        self.next_frame()
        address = self.lane(lane).locator("canvas").evaluate("canvas => canvas.toDataURL()")
        with av.open(io.BytesIO(base64.b64decode(address.partition(",")[2]))) as picture:
            return next(picture.decode(video=0)).to_ndarray(format="rgb24").astype(int)

    def stored(self):
        """Return the ground truth's labels once every edit has arrived."""
        self.expect_state("saved")
        return list(labels_at(self.track).select_related("activity"))

    @property
    def track(self):
        return self.trial.tracks.filter(is_truth=True).order_by("tier").first()

    def labels(self, digits=1):
        return [
            (
                round(label.start_us / 1e6, digits),
                round(label.end_us / 1e6, digits),
                label.activity.name if label.activity else label.kind,
            )
            for label in self.stored()
        ]
