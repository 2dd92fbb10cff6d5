import gc
import os
import sys

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

from harweb.hosting.pool import share_connections

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "harweb.settings")
application = get_wsgi_application()
share_connections()
# After each query a save waits this long for every thread that computes. The default is 5 ms.
sys.setswitchinterval(0.001)
# Import every view now, so that the first visitor does not wait for it.
get_resolver().reverse_dict  # noqa: B018
gc.freeze()  # or each full collection would hold up requests while it walks all modules
