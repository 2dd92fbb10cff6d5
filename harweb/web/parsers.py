"""JSON requests, no deeper than anything that handles them later can follow."""

from collections.abc import Mapping
from typing import IO, Any

from rest_framework import parsers
from rest_framework.exceptions import ParseError

_DEEPEST = 64
_TOO_DEEP = f"The JSON is nested more than {_DEEPEST} levels deep."


class JSONParser(parsers.JSONParser):
    def parse(
        self,
        stream: IO[Any],
        media_type: str | None = None,
        parser_context: Mapping[str, Any] | None = None,
    ) -> Any:
        try:
            body = super().parse(stream, media_type, parser_context)
        except RecursionError:
            raise ParseError(_TOO_DEEP) from None
        level: list[Any] = [[body]]
        for _ in range(_DEEPEST + 1):
            level = [
                inner
                for outer in level
                for inner in (outer.values() if isinstance(outer, dict) else outer)
                if isinstance(inner, (dict, list))
            ]
            if not level:
                return body
        raise ParseError(_TOO_DEEP)
