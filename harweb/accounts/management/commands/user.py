from typing import Any

from django.core.management.base import CommandParser

from harweb.accounts.services import ensure_user, sign_in_url
from harweb.commands import HarwebCommand


class Command(HarwebCommand):
    help = "Make the account if need be, and print a link that signs it in once, within a day."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", metavar="NAME")
        parser.add_argument("--admin", action="store_true", help="let it see every project")

    def handle(self, *, name: str, admin: bool, **_: Any) -> None:
        self.stdout.write(sign_in_url(ensure_user(name, admin)))
