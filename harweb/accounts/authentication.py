"""`Authorization: Token …`, checked against hashed tokens."""

from datetime import timedelta

from django.db.models import QuerySet
from django.utils import timezone
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed

from harweb.accounts.models import ApiToken, User, digest_of
from harweb.prepared import prepared

# Noting every use would turn each read into a write.
_USE_NOTED_EVERY = timedelta(minutes=10)


@prepared
def _usable_token(digest: str) -> QuerySet[ApiToken]:
    return ApiToken.objects.filter(digest=digest, user__is_active=True).select_related("user")


class HashedTokenAuthentication(TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[User, ApiToken]:
        token = next(iter(_usable_token(digest_of(key))), None)
        if token is None:
            raise AuthenticationFailed("This token is unknown or revoked. Make one under Account.")
        now = timezone.now()
        if token.last_used_at is None or now - token.last_used_at > _USE_NOTED_EVERY:
            ApiToken.objects.filter(pk=token.pk).update(last_used_at=now)
        return token.user, token
