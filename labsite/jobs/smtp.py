"""Django's SMTP backend, with a private authority and with passwords in any alphabet."""

import smtplib
import ssl
from base64 import b64encode
from functools import cached_property
from typing import Any

from django.conf import settings
from django.core.mail.backends import smtp

from labsite.environment import tls_context

_GO_ON, _ACCEPTED = 334, 235


def _encoded(text: str) -> str:
    # Bytes of the environment that are not UTF-8 go to the server as they were given.
    return b64encode(text.encode(errors="surrogateescape")).decode()


class _Plain(smtplib.SMTP):
    def login(self, user: str, password: str, **options: Any) -> tuple[int, bytes]:
        """smtplib sends only ASCII, where RFC 4616 asks for UTF-8."""
        if (user + password).isascii():
            return super().login(user, password, **options)
        self.ehlo_or_helo_if_needed()
        offered = self.esmtp_features.get("auth", "").upper().split()
        if "PLAIN" in offered:
            method, answers = "PLAIN", [f"\0{user}\0{password}"]
        elif "LOGIN" in offered:
            method, answers = "LOGIN", [user, password]
        else:
            raise smtplib.SMTPNotSupportedError("The server offers neither AUTH PLAIN nor LOGIN.")
        code, reply = self.docmd("AUTH", method)
        for answer in answers:
            if code == _GO_ON:
                code, reply = self.docmd(_encoded(answer))
        if code != _ACCEPTED:
            raise smtplib.SMTPAuthenticationError(code, reply)
        return code, reply


class _Secure(_Plain, smtplib.SMTP_SSL):
    pass


class EmailBackend(smtp.EmailBackend):
    @property
    def connection_class(self) -> type[smtplib.SMTP]:
        return _Secure if self.use_ssl else _Plain

    @cached_property
    def ssl_context(self) -> ssl.SSLContext:
        return tls_context(settings.CA_FILE)
