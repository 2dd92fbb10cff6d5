"""Tags and filters that every template has."""

from typing import Any

from django import template
from django.template.loader import render_to_string
from django.utils.safestring import SafeString, mark_safe

from harweb.web import slots

register = template.Library()


@register.simple_tag(takes_context=True)
def slot(context: template.RequestContext, name: str, **arguments: Any) -> SafeString:
    """Render the panels that are registered for a slot."""
    parts = []
    for panel in slots.panels[name]:
        extra = panel.context(context.request, **arguments) if panel.context else {}
        if extra is not None:
            values = {"project": context.get("project"), **arguments, **extra}
            parts.append(render_to_string(panel.template, values, context.request))
    return mark_safe("".join(parts))


@register.filter
def clock(microseconds: float | None) -> str:
    """Write a time or a length as 1:02:03, or as 2:03 under an hour."""
    minutes, seconds = divmod(int((microseconds or 0) / 1e6), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"


@register.filter
def percent(share: float | None, digits: int = 1) -> str:
    return f"{share:.{digits}%}" if isinstance(share, int | float) else "–"


@register.filter
def hours(microseconds: float) -> str:
    """Write an amount of time in hours, or in a smaller unit where that reads better."""
    seconds = microseconds / 1e6
    if seconds >= 3600:
        return f"{seconds / 3600:.1f} h"
    return f"{seconds / 60:.1f} min" if seconds >= 60 else f"{seconds:.0f} s"


@register.filter
def pairs(mapping: dict[str, Any]) -> list[tuple[str, Any]]:
    """Like `.items`, which a user's own key named "items" would hide."""
    return list(mapping.items())
