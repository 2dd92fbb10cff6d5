from harweb.settings import *  # noqa: F403
from harweb.settings import INSTALLED_APPS

INSTALLED_APPS = [*INSTALLED_APPS, "tests.harweb.hosting.mishaps.apps.Mishaps"]
