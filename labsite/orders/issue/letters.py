"""Telling a customer's contacts what became of a protocol. Mail never holds up issue."""

from django.conf import settings
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from labsite import clock
from labsite.accounts.models import Laboratory, Role, User
from labsite.jobs import mail
from labsite.jobs.work import MAIL, Subjects, work
from labsite.orders.models import Letter, Order
from reports.models import Protocol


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
    particulars = [
        protocol.product,
        f"{_('Reason')}: {reason}" if reason else "",
        f"{settings.SITE_URL}/portal/protocols/{protocol.pk}/",
    ]
    # A protocol that went to the wrong customer is told of by its number alone.
    lines = [f"{subject}.", *([] if protocol.access_ended else particulars), Laboratory.load().name]
    return " ".join(subject.split()), "\n\n".join(filter(None, lines))


@work("orders.letter", queue=MAIL, longest_pause=900)
def send_letter(letter_id: int) -> None:
    letter = Letter.objects.get(pk=letter_id)
    contact, protocol = letter.recipient, letter.protocol
    if not _is_due(letter):
        return
    in_russian = Order.objects.get(pk=protocol.order_id).language == "ru"
    with translation.override("ru" if in_russian else "en"):
        subject, body = _wording(letter)
    mail.send(subject, body, contact.email)
    letter.sent_at = timezone.now()
    letter.save(update_fields=["sent_at"])


def _is_due(letter: Letter) -> bool:
    """Late news of an issue must not follow that of the protocol's withdrawal or replacement."""
    is_true = letter.news == "withdrawn" or letter.protocol.state == Protocol.State.ISSUED
    return not letter.sent_at and is_true and _may_know(letter)


def _may_know(letter: Letter) -> bool:
    """The contact may have lost access while the mail server was down."""
    contact, protocol = letter.recipient, letter.protocol
    if not (contact.is_active and contact.email):
        return False
    if protocol.access_ended and letter.news == "withdrawn":
        return contact.customers.filter(pk=protocol.customer_id).exists()
    return Protocol.objects.visible_to(contact).filter(pk=protocol.pk).exists()


@send_letter.done_for
class _Letters(Subjects):
    def describe(self, pk: int) -> tuple[str, str]:
        letter = Letter.objects.get(pk=pk)
        values = {"number": letter.protocol.number, "person": letter.recipient}
        words = _("A letter to %(person)s about protocol %(number)s") % values
        return words, reverse("orders:protocol", args=[letter.protocol_id])

    def is_wanted(self, pk: int) -> bool:
        return _is_due(Letter.objects.get(pk=pk))


def state_of(letter: Letter) -> tuple[str, bool]:
    """In words, and whether it has failed."""
    if letter.sent_at:
        return _("Sent on %s") % clock.as_text(letter.sent_at), False
    if state := send_letter.state(letter.pk):
        return state.text, state.is_stopped
    return _("Not sent"), False
