import hashlib
import secrets
from typing import Any, ClassVar, Self

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.core.validators import RegexValidator
from django.db import models
from django.db.models.functions import Lower

USERNAME_PATTERN = r"\w(?:[\w.@+-]*\w)?"
check_username = RegexValidator(
    rf"\A{USERNAME_PATTERN}\Z",
    "A user name has letters and digits, with . @ + - or _ between them, and no spaces.",
)


class UserManager(BaseUserManager["User"]):
    def named(self, username: str) -> "User | None":
        return self.filter(username__iexact=User.normalize_username(username.strip())).first()

    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(username__iexact=username)


class User(AbstractBaseUser):
    username = models.CharField(max_length=150, unique=True, validators=[check_username])
    full_name = models.CharField(max_length=150, blank=True)
    email = models.EmailField(blank=True)
    is_admin = models.BooleanField(default=False)
    is_active = models.BooleanField(default=True)
    joined_at = models.DateTimeField(auto_now_add=True)

    objects: ClassVar[UserManager] = UserManager()

    USERNAME_FIELD = "username"

    class Meta:
        ordering = ["username"]
        constraints = [models.UniqueConstraint(Lower("username"), name="one_spelling_per_user")]

    def __str__(self) -> str:
        return self.full_name or self.username


class HashedSecret(models.Model):
    """A random key that is shown once. Only its hash is kept; it is too long to need a slow one."""

    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        abstract = True

    @classmethod
    def issue(cls, **fields: Any) -> tuple[Self, str]:
        key = secrets.token_hex(24)
        return cls._default_manager.create(digest=digest_of(key), **fields), key

    @classmethod
    def matching(cls, key: str) -> models.QuerySet[Self]:
        return cls._default_manager.filter(digest=digest_of(key))


def digest_of(key: str) -> str:
    return hashlib.sha256(key.encode(errors="replace")).hexdigest()


class ApiToken(HashedSecret):
    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100)
    last_used_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name


class SignInLink(HashedSecret):
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Sign-in link for {self.user}"


class Attempt(models.Model):
    """A failed sign-in or a reset request, kept a short while to slow down guessing."""

    counter = models.CharField(max_length=250, db_index=True)
    at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.counter
