"""The site's own settings, on a scratch folder. DATABASE_URL moves the tests to PostgreSQL."""

import atexit
import os
import shutil
import tempfile

os.environ["COLORLAB_DATA_DIR"] = tempfile.mkdtemp(prefix="colorlab-tests-")
atexit.register(shutil.rmtree, os.environ["COLORLAB_DATA_DIR"], ignore_errors=True)
# pytest's other processes inherit it from the first. See tests/system/prepared.py.
os.environ.setdefault("TESTS_SHARED_FOLDER", os.environ["COLORLAB_DATA_DIR"] + "/shared")

from labsite.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Unit tests do due work in their own process, with `run_due`; tests/system has real workers.
CELERY_BROKER_URL = "memory://"
CELERY_BROKER_TRANSPORT_OPTIONS = {}
EMAIL_HOST = ""
WHITENOISE_AUTOREFRESH = True
