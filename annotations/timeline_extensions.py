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

_providers: dict[Provider, int] = {}


def register(provider: Provider, order: int = 100) -> Provider:
    """Extensions load by rising `order`, and those that share one as they were registered."""
    _providers.setdefault(provider, order)
    return provider


def extensions_for(page: Page) -> list[Extension]:
    providers = sorted(_providers, key=_providers.__getitem__)
    return [extension for provider in providers if (extension := provider(page))]
