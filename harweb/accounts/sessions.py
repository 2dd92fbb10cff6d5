"""Django's sessions in the database, with the two queries of each request prepared."""

from typing import Any

from django.conf import settings
from django.contrib.auth import BACKEND_SESSION_KEY
from django.contrib.auth.backends import ModelBackend
from django.contrib.sessions.backends import db
from django.contrib.sessions.models import Session
from django.db.models import QuerySet
from django.utils import timezone

from harweb.accounts.models import User
from harweb.prepared import prepared


@prepared
def _session(key: str) -> QuerySet[Session]:
    return Session.objects.filter(pk=key)


@prepared
def _active_user(pk: int) -> QuerySet[User]:
    return User.objects.filter(pk=pk, is_active=True).order_by()


class SessionStore(db.SessionStore):
    """The class's name is part of each session's signature."""

    def load(self) -> dict[str, Any]:
        found = _session(self.session_key or "")
        if not found or found[0].expire_date <= timezone.now():
            return super().load()
        session = self.decode(found[0].session_data)
        if BACKEND_SESSION_KEY in session:  # Those of release 0.1.0 name Django's own.
            session[BACKEND_SESSION_KEY] = settings.AUTHENTICATION_BACKENDS[0]
        return session


class Backend(ModelBackend):
    def get_user(self, user_id: int) -> User | None:
        return next(iter(_active_user(user_id)), None)
