"""Keep each worker's numerical libraries to their share of the cores."""

from django.conf import settings

_VARIABLES = (
    *("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"),
    *("VECLIB_MAXIMUM_THREADS", "NUMEXPR_NUM_THREADS"),
)


def thread_caps() -> dict[str, str]:
    """Return the environment for a worker process; the libraries read it as they load."""
    return dict.fromkeys(_VARIABLES, str(settings.THREADS_PER_WORKER))
