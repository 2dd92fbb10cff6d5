from typing import Any

from django.http import HttpRequest

from harweb.projects.notifications import inbox_of
from harweb.web.requests import user_of
from harweb.web.slots import register_panel, register_tab


def _unread(request: HttpRequest) -> dict[str, Any]:
    return {"unread": inbox_of(user_of(request)).filter(read=False).count()}


register_panel("top-bar", "projects/inbox_link.html", _unread)
register_tab("Team", "team", order=70)
register_tab("Activity log", "log", order=85, in_menu=True)
register_tab("Bin", "bin", order=90, in_menu=True)
