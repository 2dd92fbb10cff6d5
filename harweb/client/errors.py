"""What a call to a server raises. Each is also the built-in exception that one would expect."""

from harweb.errors import InputError


class ApiError(Exception):
    """A call to a server failed. The message is the server's own sentence, where it gave one.

    `status` is the HTTP status, if there was an answer. By its cause, the error is also an
    `InputError`, a `PermissionError`, a `LookupError` or a `ConnectionError`.
    """

    status: int | None = None


class RefusedError(ApiError, InputError):
    """What was sent cannot be used, or the thing has moved on."""


class AccessError(ApiError, PermissionError):
    """The token is not valid, the role does not allow it, or the user is labelling blind."""


class NotFoundError(ApiError, LookupError):
    """There is no such thing for this user."""


class UnreachableError(ApiError, ConnectionError):
    """No harweb answered."""


class JobError(ApiError):
    """Work on the server failed or was cancelled."""


class ServerTooOldError(ApiError):
    """The server's release does not have the call."""

    @classmethod
    def lacking(cls, url: str, what: str) -> "ServerTooOldError":
        return cls(f"The server at {url} is too old: it lacks {what}. Have harweb upgraded there.")


_BY_STATUS: dict[int, type[ApiError]] = {
    400: RefusedError,
    401: AccessError,
    403: AccessError,
    404: NotFoundError,
    409: RefusedError,
}


def error_for(status: int, sentence: str) -> ApiError:
    error = _BY_STATUS.get(status, ApiError)(sentence)
    error.status = status
    return error
