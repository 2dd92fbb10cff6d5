"""Settings, all taken from the environment. docs/settings.md explains each variable."""

import atexit
import gc
import os
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import quote, urlsplit

import environ

from harweb import __version__, environment
from harweb.data_folder import broker_socket, open_data_folder, secret_key

# Starting and ending a process otherwise spends much of its time searching modules for garbage.
gc.set_threshold(10_000)
atexit.register(gc.freeze)

env = environ.Env()
environment.check_limits()

# Storage

DATA_DIR = open_data_folder()
os.environ["HARWEB_DATA_DIR"] = str(DATA_DIR)  # child processes may start in another folder
SECRET_KEY = os.environ.get("HARWEB_SECRET_KEY") or secret_key(DATA_DIR)

if environment.url("DATABASE_URL", "postgres", "postgresql", "sqlite"):
    _database = env.db_url("DATABASE_URL")
else:
    _database = {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "harweb.sqlite3"}
if "sqlite" in _database["ENGINE"]:
    _database["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 60,
        # FULL: an acknowledged edit survives a power cut. secure_delete: erased means gone.
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA secure_delete=ON",
    }
else:
    _database.setdefault("OPTIONS", {}).setdefault("connect_timeout", 5)
DATABASES = {"default": _database | {"CONN_MAX_AGE": 300, "CONN_HEALTH_CHECKS": True}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# Jobs

REDIS_URL = environment.redis_url("REDIS_URL")
BROKER_SOCKET = None if REDIS_URL else broker_socket(DATA_DIR)
CELERY_BROKER_URL = REDIS_URL or f"redis+socket://{quote(str(BROKER_SOCKET))}"
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
# The sweeper replaces lost messages. An acknowledgement that Redis misses would deafen a worker.
CELERY_BROKER_TRANSPORT_OPTIONS = {"ack_emulation": False}
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_PROC_ALIVE_TIMEOUT = 60

JOB_MEMORY_MB = environment.number("HARWEB_JOB_MEMORY_MB", 8192)
JOB_SECONDS = environment.number("HARWEB_JOB_SECONDS", 6 * 3600)
JOB_SILENCE_SECONDS = environment.number("HARWEB_JOB_SILENCE_SECONDS", 45, least=5)
JOB_ATTEMPTS = environment.number("HARWEB_JOB_ATTEMPTS", 3)
THREADS_PER_WORKER = environment.number("HARWEB_THREADS_PER_WORKER", 1)
_cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
WORKERS = environment.number("HARWEB_WORKERS", min(_cores, 4), least=0)
WEB_PROCESSES = environment.number("HARWEB_WEB_PROCESSES", min(_cores, 2))

# The address that people use

PUBLIC_URL = environment.url("HARWEB_URL", "https", "http").rstrip("/")
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *env.list("HARWEB_ALLOWED_HOSTS", default=[])]
if PUBLIC_URL:
    ALLOWED_HOSTS.append(urlsplit(PUBLIC_URL).hostname or "")
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
if PUBLIC_URL.startswith("https://"):
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

SENDS_EMAIL = bool(environment.url("EMAIL_URL", *env.EMAIL_SCHEMES))
if SENDS_EMAIL:
    vars().update(env.email_url("EMAIL_URL"))
DEFAULT_FROM_EMAIL = os.environ.get("HARWEB_EMAIL_FROM") or "harweb@localhost"
EMAIL_TIMEOUT = 10

# The application

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "harweb.accounts",
    "harweb.projects",
    "harweb.jobs",
    "harweb.comments",
    "harweb.hosting",
    "annotations",
    "evaluation",
]
MIDDLEWARE = [
    "harweb.hosting.logs.RequestLog",
    "django.middleware.security.SecurityMiddleware",
    "harweb.web.middleware.ContentSecurityPolicy",
    "harweb.web.delivery.static_files",
    "harweb.web.delivery.compress_replies",
    "harweb.web.delivery.bundle_assets",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "harweb.web.middleware.ReadableErrors",
]
ROOT_URLCONF = "harweb.urls"
USE_I18N = False
TIME_ZONE = environment.time_zone("HARWEB_TIME_ZONE")
FORMAT_MODULE_PATH = "harweb.web.formats"
DATA_UPLOAD_MAX_MEMORY_SIZE = 256 * 1024**2
DATA_UPLOAD_MAX_NUMBER_FIELDS = 50_000

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{check}Validator"}
    for check in ("MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
AUTHENTICATION_BACKENDS = ["harweb.accounts.sessions.Backend"]
SESSION_ENGINE = "harweb.accounts.sessions"
SESSION_COOKIE_NAME = "harweb_session"

# The wheel carries static/ and templates/ inside the package; a checkout has them beside it.
_package = Path(__file__).resolve().parent
_assets = _package if (_package / "templates").is_dir() else _package.parent
_plotly = Path(getattr(find_spec("plotly"), "origin", "")).parent

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_assets / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "django.contrib.humanize.templatetags.humanize",
                "django.templatetags.static",
                "harweb.web.tags",
                "harweb.projects.tags",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]
STATIC_URL = "/static/"
OWN_STATIC_DIR = _assets / "static"
STATICFILES_DIRS = [OWN_STATIC_DIR, ("plotly", _plotly / "package_data")]
STORAGES = {
    "default": {"BACKEND": "django.core.files.storage.FileSystemStorage"},
    "staticfiles": {"BACKEND": "harweb.web.assets.VersionedStorage"},
}

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "harweb.accounts.authentication.HashedTokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["harweb.web.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "harweb.web.renderers.Negotiation",
    "DEFAULT_PARSER_CLASSES": ["harweb.web.parsers.JSONParser"],
    "DEFAULT_PAGINATION_CLASS": "harweb.web.pagination.Pages",
    "DEFAULT_METADATA_CLASS": None,
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "harweb.web.api_errors.explain",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
    "URL_FORMAT_OVERRIDE": None,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "harweb",
    "DESCRIPTION": "All that harweb's pages can do. Times are seconds from the trial's start.",
    "VERSION": __version__,
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": ["harweb.web.api_errors.document_errors"],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {
            "class": "harweb.hosting.logs.WithoutSecrets",
            "format": "%(asctime)s %(levelname)s %(name)s: %(message)s",
        }
    },
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "harweb": {"level": environment.log_level("HARWEB_LOG_LEVEL")},
        "django": {"handlers": [], "level": "ERROR"},
    },
}
