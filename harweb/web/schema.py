"""The OpenAPI schema, and a page to browse it."""

from functools import cache
from typing import Any

from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.permissions import IsAuthenticated
from rest_framework.settings import APISettings


class _FormatParameter(DefaultContentNegotiation):
    # Elsewhere in the API, `format` names a file format and is no business of the renderer's.
    settings = APISettings({"URL_FORMAT_OVERRIDE": "format"})  # type: ignore[assignment]


class _MadeOnce(SchemaGenerator):
    """Anyone may ask for the schema, and making it takes a second."""

    def get_schema(self, request: Any = None, public: bool = False) -> Any:
        return _schema()


@cache
def _schema() -> Any:
    return SchemaGenerator().get_schema(public=True)


class Schema(SpectacularAPIView):
    content_negotiation_class = _FormatParameter
    generator_class = _MadeOnce


class Reference(SpectacularSwaggerSplitView):
    permission_classes = [IsAuthenticated]
    url_name = "api:schema"
