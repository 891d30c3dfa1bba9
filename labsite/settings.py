"""One settings module for every installation. docs/running.md lists the variables."""

import os
from pathlib import Path
from typing import Any

import dj_database_url
from django.core.exceptions import ImproperlyConfigured

import reports
from labsite import addresses
from labsite.accounts.settings import *  # noqa: F403
from labsite.environment import ASSETS, ca_file, data_folder, earlier_secret_keys, flag, secret_key

DEMO = flag("COLORLAB_DEMO")
DATA_DIR = data_folder()
SECRET_KEY = secret_key(DATA_DIR)
SECRET_KEY_FALLBACKS = earlier_secret_keys(DATA_DIR)
DEBUG = False

# The address that people reach the site at: QR codes and mail carry it.
SITE_URL, _host = addresses.site(os.environ.get("COLORLAB_URL") or "http://127.0.0.1:8000")
ALLOWED_HOSTS = [
    _host,
    "127.0.0.1",
    "localhost",
    "[::1]",
    *addresses.other_hosts(os.environ.get("COLORLAB_ALLOWED_HOSTS", "")),
]
CSRF_TRUSTED_ORIGINS = [SITE_URL]
if SITE_URL.startswith("https://"):
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

# Ours come first, so that their translations win over the libraries'.
INSTALLED_APPS = [
    "labsite.ui",
    "labsite.accounts",
    "labsite.audit",
    "labsite.jobs",
    "labsite.equipment",
    "labsite.specifications",
    "labsite.accreditation",
    "labsite.imports",
    "labsite.orders",
    "labsite.fgis",
    "labsite.blanks",
    "labsite.control",
    "labsite.dashboard",
    "labsite.journals",
    "labsite.portal",
    "labsite.search",
    "labsite.api",
    "labsite.operations",
    "reports",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "ninja",
    "django_filters",
    "django_tables2",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "labsite.operations.health.answer_any_host",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "labsite.ui.middleware.localise",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "labsite.operations.failures.spare_full_disk",
    "labsite.operations.request_size.limit_size",
    "labsite.accounts.middleware.end_idle_sessions",
    "labsite.ui.drafts.report_outcome",
    "axes.middleware.AxesMiddleware",
]
AXES_USERNAME_CALLABLE = "labsite.audit.logins.counted_as"
ROOT_URLCONF = "labsite.urls"
WSGI_APPLICATION = "labsite.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "labsite.ui.templatetags.ui",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "labsite.ui.navigation.frame",
            ],
        },
    }
]
FORM_RENDERER = "labsite.ui.forms.Renderer"

# The demo never touches a real laboratory's database, queue or mail server.
DATABASE_URL = "" if DEMO else os.environ.get("DATABASE_URL", "")
REDIS_URL = "" if DEMO else os.environ.get("REDIS_URL", "")
EMAIL_HOST = "" if DEMO else addresses.mail_server(os.environ.get("COLORLAB_SMTP_HOST", ""))

DATABASES: dict[str, Any]
if DATABASE_URL:
    try:
        _given = dj_database_url.parse(DATABASE_URL, conn_max_age=300, conn_health_checks=True)
    except ValueError:
        _given = {}
    is_postgresql = _given.get("ENGINE") == "django.db.backends.postgresql"
    if not is_postgresql or addresses.is_cut_short(DATABASE_URL):
        raise ImproperlyConfigured(
            f"DATABASE_URL must be like postgres://user:password@host/database, "
            f"{addresses.ESCAPE}; or unset, for SQLite"
        )
    DATABASES = {"default": _given}
    DATABASES["default"].setdefault("OPTIONS", {}).setdefault("connect_timeout", 5)
else:
    DATABASES = {
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": DATA_DIR / "colorlab.sqlite3",
            "OPTIONS": {
                # SQLite has no row locks: IMMEDIATE makes each atomic step wait for its turn.
                "transaction_mode": "IMMEDIATE",
                "timeout": 60,
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
            },
        }
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

MEDIA_ROOT = DATA_DIR / "files"
STORAGES = {
    "default": {"BACKEND": "reports.files.DurableStorage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS / "static", ("fonts", Path(reports.__file__).with_name("fonts"))]
# A handful of files, served from where they are installed: there is no collectstatic step.
WHITENOISE_USE_FINDERS = True
# A pasted table arrives as a form field, and a page of glass as some 5,000 fields or more.
DATA_UPLOAD_MAX_MEMORY_SIZE = 20 * 1024 * 1024
DATA_UPLOAD_MAX_NUMBER_FIELDS = 100_000
# As many as an order's sheet shows.
DATA_UPLOAD_MAX_NUMBER_FILES = 200

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

LANGUAGE_CODE = "ru"
LANGUAGES = [("ru", "Русский"), ("en", "English")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
# Pages and protocols use the laboratory's own zone, which its administrator sets.
TIME_ZONE = "UTC"
USE_TZ = True

SMTP_SECURITY = os.environ.get("COLORLAB_SMTP_SECURITY") or "starttls"
if SMTP_SECURITY not in (_PORTS := {"starttls": 587, "ssl": 465, "none": 25}):
    raise ImproperlyConfigured("COLORLAB_SMTP_SECURITY must be starttls, ssl or none")
_port = os.environ.get("COLORLAB_SMTP_PORT") or str(_PORTS[SMTP_SECURITY])
EMAIL_PORT = addresses.port(_port, "COLORLAB_SMTP_PORT")
EMAIL_HOST_USER = os.environ.get("COLORLAB_SMTP_USER", "")
EMAIL_HOST_PASSWORD = os.environ.get("COLORLAB_SMTP_PASSWORD", "")
EMAIL_USE_SSL = SMTP_SECURITY == "ssl"
EMAIL_USE_TLS = SMTP_SECURITY == "starttls"
EMAIL_TIMEOUT = 15
EMAIL_BACKEND = "labsite.jobs.smtp.EmailBackend"
CA_FILE = ca_file() if EMAIL_HOST else ""
if EMAIL_HOST:
    DEFAULT_FROM_EMAIL = addresses.sender(os.environ.get("COLORLAB_SMTP_FROM", ""), EMAIL_HOST_USER)

CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any]
if REDIS_URL:
    CELERY_BROKER_URL = addresses.redis(REDIS_URL)
    # A frozen Redis must not hang a request: the sweep sends the message again.
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "max_retries": 0,
        "socket_timeout": 2,
        "socket_connect_timeout": 2,
    }
else:
    CELERY_BROKER_URL = "folder://localhost"
    CELERY_BROKER_TRANSPORT_OPTIONS = {"folder": str(DATA_DIR / "queue")}
# On a polled broker, a worker that has reached its limit of messages looks again only after 2 s.
CELERY_WORKER_PREFETCH_MULTIPLIER = 1 if REDIS_URL else 0
# A job that hangs gets an error, which counts as one of its tries. If that fails, it is killed.
CELERY_TASK_SOFT_TIME_LIMIT = 30 * 60
CELERY_TASK_TIME_LIMIT = CELERY_TASK_SOFT_TIME_LIMIT + 60
CELERY_WORKER_MAX_MEMORY_PER_CHILD = 400_000  # KiB
CELERY_TASK_IGNORE_RESULT = True
# Left to itself, Celery connects to the database anew for each message. See jobs/tasks.py.
CELERY_DB_REUSE_MAX = 1000
CELERY_TASK_PUBLISH_RETRY = False
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {"django": {"level": "ERROR"}, "axes": {"level": "ERROR"}},
}
