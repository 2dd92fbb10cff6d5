"""Making accounts, and the ways into them."""

from datetime import timedelta

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.urls import reverse
from django.utils import timezone

from harweb.accounts import throttle
from harweb.accounts.models import SignInLink, User
from harweb.errors import InputError
from harweb.mail import send_later
from harweb.web.address import absolute_url

FIRST_USERNAME = "admin"
LINK_LIFETIME = timedelta(days=1)


def create_user(username: str, password: str | None = None, **fields: object) -> User:
    user = User(username=User.normalize_username(username.strip()), **fields)
    user.set_password(password)
    try:
        user.clean_fields()
        if password is not None:
            validate_password(password, user)
        with transaction.atomic():
            user.save()
    except ValidationError as error:
        raise InputError(" ".join(error.messages)) from None
    except IntegrityError:
        raise InputError(f"The user name {username!r} is taken. Choose another.") from None
    return user


def ensure_user(username: str, admin: bool = False) -> User:
    user = User.objects.named(username) or create_user(username)
    if admin and not user.is_admin:
        user.is_admin = True
        user.save(update_fields=["is_admin"])
    return user


def first_admin() -> User:
    """Return the oldest admin, making one without a password if there is none."""
    if admin := User.objects.filter(is_admin=True, is_active=True).order_by("pk").first():
        return admin
    # Someone who joined by invitation may hold the name, and must not be promoted for it.
    taken = User.objects.named(FIRST_USERNAME)
    is_in_use = taken and (taken.has_usable_password() or taken.memberships.exists())
    suffix = f"-{User.objects.count()}" if is_in_use else ""
    return ensure_user(FIRST_USERNAME + suffix, admin=True)


def sign_in_url(user: User) -> str:
    _, key = SignInLink.issue(user=user, expires_at=timezone.now() + LINK_LIFETIME)
    # In the query and not the path, which is what error logs record.
    return absolute_url(f"{reverse('sign-in-link')}?key={key}")


def redeem_link(key: str) -> User | None:
    """Return the link's user, once."""
    SignInLink.objects.filter(expires_at__lt=timezone.now()).delete()
    link = SignInLink.matching(key).filter(user__is_active=True).select_related("user").first()
    # Of two racing requests, only one deletes the row.
    return link.user if link and SignInLink.objects.filter(pk=link.pk).delete()[0] else None


def mail_reset_link(email: str) -> None:
    for user in User.objects.filter(email__iexact=email, is_active=True):
        text = (
            f"Open this link to sign in as {user.username} and choose a new password. "
            f"It works once, within a day.\n\n{sign_in_url(user)}\n\n"
            "If you did not ask for it, ignore this message."
        )
        send_later(user.email, "Reset your harweb password", text)


def change_password(user: User, new: str, current: str, proven: bool = False) -> None:
    """Set a password. `proven` spares the current one, for someone who came by a sign-in link."""
    if user.has_usable_password() and not proven and not user.check_password(current):
        raise InputError("The current password is wrong.")
    try:
        validate_password(new, user)
    except ValidationError as error:
        raise InputError(" ".join(error.messages)) from None
    user.set_password(new)
    user.save(update_fields=["password"])
    throttle.forget_attempts(user.username)
