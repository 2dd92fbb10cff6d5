"""How other parts put lanes, buttons, panels and keys on the timeline.

Register a provider in `AppConfig.ready()`. The page imports the module that it names and calls the
default export with `(studio, config)`; `static/js/timeline/studio.js` describes `studio`.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from django.http import HttpRequest

if TYPE_CHECKING:
    from annotations.models import Tier, Track, Trial


@dataclass(frozen=True)
class Page:
    """What the timeline is about to show. The user may see all of it."""

    request: HttpRequest
    trial: "Trial"
    tier: "Tier"
    track: "Track | None"


@dataclass(frozen=True)
class Extension:
    module: str
    """A static path, such as `js/results/prediction-lane.js`."""
    config: dict[str, Any] = field(default_factory=dict)


Provider = Callable[[Page], Extension | None]

_providers: list[Provider] = []


def register(provider: Provider) -> Provider:
    if provider not in _providers:
        _providers.append(provider)
    return provider


def extensions_for(page: Page) -> list[Extension]:
    return [extension for provider in _providers if (extension := provider(page))]
