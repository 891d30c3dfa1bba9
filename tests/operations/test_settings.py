import os
import re
import runpy
import ssl
import stat
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.http.request import split_domain_port, validate_host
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
        ("COLORLAB_URL", "http://lab_server:8000"),
        ("COLORLAB_URL", "http://lab:80000"),
        ("COLORLAB_URL", "http://lab..example.org"),
        ("COLORLAB_ALLOWED_HOSTS", "lab, lab_server"),
        ("DATABASE_URL", "postgres://lab:123/word@127.0.0.1/lab"),
        ("REDIS_URL", "redis://:pass/word@127.0.0.1:6379/0"),
        ("REDIS_URL", "redis://:123/word@127.0.0.1"),
        ("REDIS_URL", "redis://:123?word@127.0.0.1"),
        ("REDIS_URL", "redis://:pass#word@127.0.0.1"),
        ("REDIS_URL", "redis://127.0.0.1/lab"),
        ("COLORLAB_SMTP_HOST", "smtp.example.org:587"),
        ("COLORLAB_SMTP_PORT", "70000"),
        ("COLORLAB_SMTP_USER", "laboratory"),
        ("COLORLAB_SMTP_FROM", "Лаборатория"),
        ("COLORLAB_SMTP_FROM", "a@example.org, b@example.org"),
        ("COLORLAB_CA_FILE", __file__),
        ("COLORLAB_CA_FILE", "/no/such.pem"),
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
        settings_with(**{"COLORLAB_SMTP_HOST": "127.0.0.1", name: value})


@pytest.mark.parametrize(
    ("given", "origin"),
    [
        ("https://кто.рф/", "https://xn--j1ail.xn--p1ai"),
        ("https://Lab.Example.org.:443", "https://lab.example.org"),
        ("http://[fd00::1]:8000", "http://[fd00::1]:8000"),
    ],
)
def test_site_answers_to_its_address_as_a_browser_sends_it(settings_with, given, origin):
    found = settings_with(COLORLAB_URL=given)
    assert (found["SITE_URL"], found["CSRF_TRUSTED_ORIGINS"]) == (origin, [origin])
    host, _port = split_domain_port(origin.partition("//")[2])
    assert validate_host(host, found["ALLOWED_HOSTS"])


def test_other_hosts_may_be_given_as_addresses(settings_with):
    given = "http://lab:8000/, .кто.рф *"
    hosts = settings_with(COLORLAB_ALLOWED_HOSTS=given)["ALLOWED_HOSTS"]
    assert hosts[-3:] == ["lab", ".xn--j1ail.xn--p1ai", "*"]


@pytest.mark.parametrize(
    "url", ["redis://:p%2Fw@localhost", "redis://[::1]:6380/2", "redis+socket:///run/redis.sock"]
)
def test_usual_addresses_of_redis_are_taken(settings_with, url):
    assert settings_with(REDIS_URL=url)["CELERY_BROKER_URL"] == url


def test_compose_passes_on_every_setting_of_its_example():
    example = re.findall(r"(?m)^#?(\w+)=", (ROOT / ".env.example").read_text())
    compose = (ROOT / "docker-compose.yml").read_text()
    assert "COLORLAB_CA_FILE" in example
    assert [name for name in example if f"${{{name}:" not in compose] == []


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
