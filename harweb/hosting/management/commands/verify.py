from typing import Any

from django.core.management.base import CommandParser

from harweb.commands import HarwebCommand
from harweb.errors import InputError
from harweb.hosting.damage import Damage, find_damage
from harweb.storage import data_path


class Command(HarwebCommand):
    help = "Check the database and its files, and repair what can be. harweb may be running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--no-repair", action="store_true", help="only name the damage")

    def handle(self, *, no_repair: bool, **_: Any) -> None:
        found = left = 0
        for damage in find_damage(thorough=True):
            way_out = damage.way_out if no_repair else _repair(damage)
            self.stdout.write(f"{damage.what} {way_out or 'Repaired.'}")
            found, left = found + 1, left + bool(way_out)
        if left:
            raise InputError(f"{left} of {found} damaged thing(s) remain.", file=str(data_path()))
        verdict = f"All {found} damaged thing(s) were repaired" if found else "Nothing is damaged"
        self.stdout.write(f"{verdict} in {data_path()}.")


def _repair(damage: Damage) -> str:
    """Return what is left for a person to do, if anything."""
    if damage.repair is None:
        return damage.way_out
    try:
        damage.repair()
    except InputError as error:
        return str(error)
    return ""
