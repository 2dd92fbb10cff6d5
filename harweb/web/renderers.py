"""JSON replies by orjson, which is fast and writes contiguous arrays itself, with NaN as null."""

from collections.abc import Mapping
from typing import Any

import orjson
from rest_framework import renderers

_OPTIONS = orjson.OPT_NON_STR_KEYS | orjson.OPT_PASSTHROUGH_DATETIME | orjson.OPT_SERIALIZE_NUMPY


class JSONRenderer(renderers.JSONRenderer):
    def render(
        self,
        data: Any,
        accepted_media_type: str | None = None,
        renderer_context: Mapping[str, Any] | None = None,
    ) -> bytes:
        if data is None:
            return b""
        try:
            return orjson.dumps(data, self.encoder_class().default, _OPTIONS)
        except orjson.JSONEncodeError:  # such as an integer beyond 64 bits
            return super().render(data, accepted_media_type, renderer_context)
