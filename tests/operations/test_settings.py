import os
import re
import runpy
import ssl
import stat
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.exceptions import ImproperlyConfigured
from kombu import Connection

from labsite import environment

ROOT = environment.PACKAGE.parent


@pytest.fixture
def settings_with(monkeypatch, tmp_path):
    def read(**variables):
        monkeypatch.setattr(os, "environ", {"COLORLAB_DATA_DIR": str(tmp_path), **variables})
        return runpy.run_path(str(ROOT / "labsite/settings.py"))

    return read


def test_processes_that_start_together_share_one_private_key(tmp_path):
    with ThreadPoolExecutor(8) as pool:
        (key,) = set(pool.map(environment.secret_key, [tmp_path] * 8))
    (file,) = tmp_path.iterdir()
    assert len(key) >= 50
    assert stat.S_IMODE(file.stat().st_mode) == 0o600


def test_demo_touches_nothing_of_the_real_laboratory(settings_with, tmp_path):
    real = {
        "DATABASE_URL": "postgres://127.0.0.1/real",
        "REDIS_URL": "redis://127.0.0.1",
        "COLORLAB_SMTP_HOST": "127.0.0.1",
    }
    demo = settings_with(**real, COLORLAB_DEMO="1")
    assert demo["DATABASES"]["default"]["NAME"].parent == demo["MEDIA_ROOT"].parent
    assert demo["MEDIA_ROOT"].parent == tmp_path / "demo"
    assert (demo["CELERY_BROKER_URL"], demo["EMAIL_HOST"]) == ("folder://localhost", "")
    assert demo["SECRET_KEY"] != settings_with(**real)["SECRET_KEY"]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("COLORLAB_URL", "lab.example.org"),
        ("COLORLAB_URL", "https://example.org/lab"),
        ("DATABASE_URL", "mysql://127.0.0.1/lab"),
        ("DATABASE_URL", "lab"),
        ("DATABASE_URL", "postgres://lab:pass/word@127.0.0.1/lab"),
        ("REDIS_URL", "127.0.0.1:6379"),
        ("COLORLAB_SMTP_SECURITY", "tls"),
        ("COLORLAB_SMTP_PORT", "smtp"),
        ("COLORLAB_SECRET_KEY", "short"),
        ("COLORLAB_DATA_DIR", __file__),
    ],
)
def test_bad_setting_is_refused_by_name(settings_with, name, value):
    with pytest.raises(ImproperlyConfigured, match=name):
        settings_with(**{name: value})


@pytest.mark.parametrize("query", ["", "?ssl_ca_certs=/etc/own.pem"])
def test_redis_over_tls_must_prove_its_name(settings_with, query):
    url = settings_with(REDIS_URL=f"rediss://:p%40ss@localhost:6380/2{query}")["CELERY_BROKER_URL"]
    broker = Connection(url)
    own = {"ssl_ca_certs": "/etc/own.pem"} if query else {}
    assert broker.ssl == {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True, **own}
    assert (broker.password, broker.virtual_host) == ("p@ss", "2")


def test_every_setting_is_in_the_manual():
    source = "".join(path.read_text() for path in (ROOT / "labsite").glob("*.py"))
    names = set(re.findall(r'"(COLORLAB_\w+|\w+_URL)"', source))
    assert "DATABASE_URL" in names
    manual = (ROOT / "docs/running.md").read_text()
    assert {name for name in names if f"`{name}`" not in manual} == set()
