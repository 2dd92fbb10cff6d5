"""The OpenAPI schema, and a page to browse it."""

from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.permissions import IsAuthenticated
from rest_framework.settings import APISettings


class _FormatParameter(DefaultContentNegotiation):
    # Elsewhere in the API, `format` names a file format and is no business of the renderer's.
    settings = APISettings({"URL_FORMAT_OVERRIDE": "format"})  # type: ignore[assignment]


class Schema(SpectacularAPIView):
    content_negotiation_class = _FormatParameter


class Reference(SpectacularSwaggerSplitView):
    permission_classes = [IsAuthenticated]
    url_name = "api:schema"
