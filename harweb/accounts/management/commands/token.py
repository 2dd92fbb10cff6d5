from typing import Any

from django.core.management.base import CommandParser

from harweb.accounts.models import ApiToken, User
from harweb.commands import HarwebCommand
from harweb.errors import InputError


class Command(HarwebCommand):
    help = "Print a new API token, for the header `Authorization: Token …`."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", metavar="NAME", help="the account that the token acts as")

    def handle(self, *, name: str, **_: Any) -> None:
        user = User.objects.named(name)
        if user is None:
            raise InputError(f"There is no user {name!r}. Make one with: harweb user {name}")
        _token, key = ApiToken.issue(user=user, name="Command line")
        self.stdout.write(key)
