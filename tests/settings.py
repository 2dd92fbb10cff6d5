"""The product's settings, over a data folder that lasts for one test run."""

import atexit
import os
import shutil
import tempfile

os.environ["HARWEB_DATA_DIR"] = tempfile.mkdtemp(prefix="harweb-test-")
atexit.register(shutil.rmtree, os.environ["HARWEB_DATA_DIR"], ignore_errors=True)
# Never a developer's real services, only those that are named for testing.
for _name in ("DATABASE_URL", "REDIS_URL"):
    os.environ[_name] = os.environ.get(f"HARWEB_TEST_{_name}", "")
for _name in ("EMAIL_URL", "HARWEB_URL"):
    os.environ.pop(_name, None)
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"  # Playwright runs an event loop beside the test
# As in a worker. Threads that spin for a busy core make a small fit many times slower.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")

from harweb.settings import *  # noqa: E402, F403
from harweb.settings import DATA_DIR, DATABASES  # noqa: E402

# A command that a test starts gets the embedded pair, unless the test names another.
os.environ.update(DATABASE_URL="", REDIS_URL="")
if "sqlite" in DATABASES["default"]["ENGINE"]:
    # A file, so that a real server can share it.
    DATABASES["default"]["TEST"] = {"NAME": str(DATA_DIR / "test.sqlite3")}
PASSWORD_HASHERS = [
    "django.contrib.auth.hashers.MD5PasswordHasher",
    "django.contrib.auth.hashers.PBKDF2PasswordHasher",
]
WORKERS = 0  # commands run their jobs in the test's own process
