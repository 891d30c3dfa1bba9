"""The addresses among the settings. Each is made usable, or refused with the cure."""

import re
from email.headerregistry import Address
from urllib.parse import parse_qsl, urlencode, urlsplit

from django.core.exceptions import ImproperlyConfigured
from django.http.request import split_domain_port

ESCAPE = "with any / # ? or @ of the password percent-encoded (%2F %23 %3F %40)"
_LAST_PORT = 65535


def _in_ascii(host: str) -> str:
    """A host's name as browsers and mail servers send it. Empty if it is no name."""
    try:
        return host.encode("idna").decode().lower()
    except UnicodeError:
        return ""


def port(text: str, variable: str) -> int:
    if not (text.isascii() and text.isdecimal() and 0 < int(text) <= _LAST_PORT):
        raise ImproperlyConfigured(f"The port of {variable} must be from 1 to {_LAST_PORT}")
    return int(text)


def host(given: str, variable: str) -> tuple[str, str]:
    """A name that Django will find in a browser's request, and the port if there is one."""
    name, number = re.fullmatch(r"(.*?)(?::([^:\]]*))?", given, re.DOTALL).groups("")  # type: ignore[union-attr]
    # A leading dot stands for every subdomain.
    dot = "." * name.startswith(".")
    name = "*" if name == "*" else split_domain_port(dot + _in_ascii(name.lstrip(".")))[0]
    if not name:
        raise ImproperlyConfigured(
            f"{variable} has the host {given!r}, but a host's name may hold only letters, digits, "
            "hyphens and dots. Give the computer another name in DNS, or use its IP address."
        )
    return name, number and str(port(number, variable))


def site(given: str) -> tuple[str, str]:
    """The site's address and its host."""
    if not (parts := re.fullmatch(r"(https?)://([^/?#@\s*.][^/?#@\s]*)/*", given.strip())):
        raise ImproperlyConfigured(
            "COLORLAB_URL must be like https://lab.example.org, with no path"
        )
    name, number = host(parts[2], "COLORLAB_URL")
    # A browser leaves the usual port out of the origin that it sends with a form.
    is_usual = number in ("", {"http": "80", "https": "443"}[parts[1]])
    return f"{parts[1]}://{name}{'' if is_usual else f':{number}'}", name


def other_hosts(given: str) -> list[str]:
    listed = (re.sub(r"^https?://|/+$", "", item) for item in given.replace(",", " ").split())
    return [host(item, "COLORLAB_ALLOWED_HOSTS")[0] for item in listed]


def is_cut_short(url: str) -> bool:
    """Whether a sign in the password has ended the server's part of the address too early."""
    try:
        parts = urlsplit(url)
    except ValueError:
        return True
    return "@" in parts.path + parts.fragment or ("@" in parts.query and "=" not in parts.query)


def redis(given: str) -> str:
    server = r"([^/?#]*@)?(\[[^]]+\]|[^/?#@:]*)(:\d{1,5})?"
    forms = rf"(rediss?://{server}(/\d*)?|redis\+socket://[^?#]+)(\?[^#]*)?"
    if is_cut_short(given) or not re.fullmatch(forms, given):
        raise ImproperlyConfigured(
            f"REDIS_URL must be like redis://:password@host:6379/0, {ESCAPE}"
        )
    if not given.startswith("rediss://"):
        return given
    # Left to itself, Celery takes any certificate.
    address, _, query = given.partition("?")
    checks = {"ssl_cert_reqs": "required", "ssl_check_hostname": "true"}
    chosen = dict(parse_qsl(query))
    if chosen.get("ssl_cert_reqs") in ("none", "CERT_NONE"):
        checks["ssl_check_hostname"] = "false"
    return f"{address}?{urlencode(checks | chosen)}"


def mail_server(given: str) -> str:
    if re.search(r"[/@\s]|^[^:]*:[^:]*$", given) or (given and not _in_ascii(given)):
        raise ImproperlyConfigured(
            "COLORLAB_SMTP_HOST must be a name alone, like smtp.example.org. "
            "The port goes in COLORLAB_SMTP_PORT."
        )
    return _in_ascii(given)


def sender(given: str, login: str) -> str:
    """The From of every letter. The name needs no quotation marks, whatever it holds."""
    text = given.strip() or login or "colorlab@localhost"
    named = re.fullmatch(r"(.*?)\s*<([^<>]*)>", text)
    name, address = named.groups() if named else ("", text)
    if quoted := re.fullmatch(r'"((?:[^"\\]|\\.)*)"', name):
        name = re.sub(r"\\(.)", r"\1", quoted[1])
    parts = re.fullmatch(r"([\w.!#$%&'*+/=?^`{|}~-]+)@([^@\s<>,;]+)", address.strip(), re.ASCII)
    if parts and _in_ascii(parts[2]) and name.isprintable():
        return str(Address(name, parts[1], _in_ascii(parts[2])))
    cause = (
        "" if given.strip() else "COLORLAB_SMTP_USER is no address, so it cannot be the sender. "
    )
    raise ImproperlyConfigured(
        f"{cause}Set COLORLAB_SMTP_FROM like lab@example.org, or Laboratory <lab@example.org>, "
        "with Latin letters before the @."
    )
