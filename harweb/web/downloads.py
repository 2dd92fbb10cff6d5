"""What the API routes that answer with a file share."""

import io
import re
from typing import IO, Any

from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from rest_framework.negotiation import BaseContentNegotiation, DefaultContentNegotiation
from rest_framework.request import Request
from rest_framework.views import APIView

_BYTES = "application/octet-stream"

FILE = {(200, _BYTES): OpenApiTypes.BINARY}
"""For `@extend_schema(responses=FILE)`."""


def attachment(content: IO[bytes] | bytes, name: str) -> FileResponse:
    """Whatever the file holds, a browser saves it and never shows it."""
    safe_name = re.sub(r'[\x00-\x1f\x7f/\\"]', "_", name)
    stream = io.BytesIO(content) if isinstance(content, bytes) else content
    response = FileResponse(stream, as_attachment=True, filename=safe_name, content_type=_BYTES)
    response["Content-Security-Policy"] = "default-src 'none'; sandbox"
    return response


class _AnyAccept(DefaultContentNegotiation):
    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class SendsFiles(APIView):
    def get_content_negotiator(self) -> BaseContentNegotiation:
        """Send the file whatever the client says that it accepts."""
        return _AnyAccept()
