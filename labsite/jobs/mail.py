"""Sending a letter from work of the mail queue."""

from smtplib import SMTPRecipientsRefused, SMTPResponseException

from django.core.mail import send_mail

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
        raise TryLater(str(error) or type(error).__name__) from error


def _answered(code: int, reply: bytes | str) -> Exception:
    words = reply.decode(errors="replace") if isinstance(reply, bytes) else reply
    return (Refused if code >= _PERMANENT else TryLater)(f"{code} {words}")
