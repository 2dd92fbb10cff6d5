"""How other parts put lanes, buttons, panels and keys on the timeline.

Register a provider in a feature's `hooks`. The page imports the module that it names and calls the
default export with `(timeline, config)`; `static/timeline/api.js` describes `timeline`.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from django.http import HttpRequest

from annotations.activities.models import Tier
from annotations.services.tracks import may_edit
from annotations.tracks.models import Track
from annotations.trials.models import Trial
from harweb.web.requests import user_of


@dataclass(frozen=True)
class Page:
    """What the timeline is about to show. The user may see all of it."""

    request: HttpRequest
    trial: Trial
    tier: Tier
    track: Track | None

    @property
    def can_be_assisted(self) -> bool:
        """Whether the user can edit the track, and there are samples to propose labels from."""
        editable = self.track is not None and may_edit(user_of(self.request), self.track)
        return editable and self.trial.streams.exclude(store="").exists()


@dataclass(frozen=True)
class Extension:
    module: str
    """A static path, such as `results/on-timeline.js`."""
    config: dict[str, Any] = field(default_factory=dict)


Provider = Callable[[Page], Extension | None]

_providers: list[Provider] = []


def register(provider: Provider) -> Provider:
    if provider not in _providers:
        _providers.append(provider)
    return provider


def extensions_for(page: Page) -> list[Extension]:
    return [extension for provider in _providers if (extension := provider(page))]
