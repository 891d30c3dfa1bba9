"""Sending a letter, and saying why it did not go."""

import ssl
from smtplib import SMTPNotSupportedError, SMTPRecipientsRefused, SMTPResponseException

from django.core.mail import send_mail
from django.utils.translation import gettext as _

from labsite.jobs.work import Refused, TryLater

# RFC 5321, 4.2.1: a 4xx reply passes by itself, and a 5xx one does not.
_PERMANENT = 500


def send(subject: str, body: str, address: str) -> None:
    try:
        send_mail(subject, body, None, [address])
    except SMTPRecipientsRefused as error:
        raise _answered(*min(error.recipients.values())) from error
    except SMTPResponseException as error:
        raise _answered(error.smtp_code, error.smtp_error) from error
    except OSError as error:
        raise TryLater(_cause_of(error)) from error


def _answered(code: int, reply: bytes | str) -> Exception:
    words = reply.decode(errors="replace") if isinstance(reply, bytes) else reply
    return (Refused if code >= _PERMANENT else TryLater)(f"{code} {words}")


def _cause_of(error: OSError) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        text = _(
            "The mail server's certificate is not trusted (%s). COLORLAB_SMTP_HOST must be a name "
            "that it bears, and a private authority's certificate goes in COLORLAB_CA_FILE."
        )
        return text % error.verify_message
    words = str(error) or type(error).__name__
    if isinstance(error, ssl.SSLError | SMTPNotSupportedError):
        text = _(
            "The mail server does not talk this way (%s). Check COLORLAB_SMTP_SECURITY and "
            "COLORLAB_SMTP_PORT."
        )
        return text % words
    return words
