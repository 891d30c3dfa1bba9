"""Telling a customer's contacts what became of a protocol. Mail never holds up issue."""

import logging
from smtplib import SMTPRecipientsRefused

from django.conf import settings
from django.core.mail import send_mail
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from labsite.accounts.models import Laboratory, Role, User
from labsite.jobs.work import PROTOCOLS, work
from labsite.orders.models import Letter, Order
from reports.models import Protocol

logger = logging.getLogger(__name__)

_PERMANENT_REFUSAL = 500


def tell_customer(protocol: Protocol, news: str) -> None:
    if not settings.EMAIL_HOST:
        return
    contacts = User.objects.filter(
        role=Role.CUSTOMER, customers=protocol.customer_id, is_active=True
    )
    for contact in contacts.exclude(email=""):
        letter = Letter.objects.create(protocol=protocol, recipient=contact, news=news)
        send_letter.request(letter.pk)


def _wording(letter: Letter) -> tuple[str, str]:
    protocol = letter.protocol
    subject = {
        "issued": _("Test protocol %(number)s has been issued"),
        "replacing": _("Test protocol %(number)s has been issued, and replaces an earlier one"),
        "withdrawn": _("Test protocol %(number)s has been withdrawn"),
    }[letter.news] % {"number": protocol.number}
    reason = (
        protocol.withdrawal_reason if letter.news == "withdrawn" else protocol.replacement_reason
    )
    lines = [
        f"{subject}.",
        protocol.product,
        f"{_('Reason')}: {reason}" if reason else "",
        f"{settings.SITE_URL}/portal/protocols/{protocol.pk}/",
        Laboratory.load().name,
    ]
    return " ".join(subject.split()), "\n\n".join(filter(None, lines))


@work("orders.letter", queue=PROTOCOLS, longest_pause=900)
def send_letter(letter_id: int) -> None:
    letter = Letter.objects.get(pk=letter_id)
    contact, protocol = letter.recipient, letter.protocol
    # The contact may have lost access while the mail server was down.
    may_know = contact.is_active and Protocol.objects.visible_to(contact).filter(pk=protocol.pk)
    if letter.sent_at or not may_know:
        return
    in_russian = Order.objects.get(pk=protocol.order_id).language == "ru"
    with translation.override("ru" if in_russian else "en"):
        subject, body = _wording(letter)
    try:
        send_mail(subject, body, None, [contact.email])
    except SMTPRecipientsRefused as error:
        if any(code < _PERMANENT_REFUSAL for code, _text in error.recipients.values()):
            raise
        logger.error("The mail server refuses the address of %s for good", contact.username)
        return
    letter.sent_at = timezone.now()
    letter.save(update_fields=["sent_at"])
