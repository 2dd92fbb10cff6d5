"""Rules that hold for every response."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

from harweb.web.error_pages import refusal, status_and_message

POLICY = "; ".join(
    [
        "default-src 'self'",
        "script-src 'self'",
        "style-src 'self' 'unsafe-inline'",  # Plotly styles its figures inline
        "img-src 'self' data: blob:",
        "media-src 'self' blob:",
        "object-src 'none'",
        "base-uri 'none'",
        "form-action 'self'",
        "frame-ancestors 'none'",
    ]
)


class _Middleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response


class ContentSecurityPolicy(_Middleware):
    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        response.headers.setdefault("Content-Security-Policy", POLICY)
        return response


class ReadableErrors(_Middleware):
    """Answer bad input, a full disk or a lost database with words that say what to do."""

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if "%00" in request.get_full_path():  # PostgreSQL cannot even compare it
            return refusal(request, 400, "The address holds a NUL character. Remove it.")
        return self.get_response(request)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        known = status_and_message(error)
        return refusal(request, *known) if known else None
