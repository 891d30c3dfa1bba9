from django.conf import settings
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext as _

from labsite.accounts import links
from labsite.accounts.models import Laboratory, User
from labsite.jobs import mail
from labsite.jobs.work import MAIL, Subjects, work


def _subject_and_body(user: User, laboratory: str) -> tuple[str, str]:
    values = {
        "laboratory": laboratory,
        "login": user.username,
        "link": links.password_link(user),
        "days": links.LIFETIME_DAYS,
    }
    subjects, texts = [], []
    # Nobody's language is known before they log in.
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            subjects.append(_("Your password for ColorLab"))
            text = _(
                "%(laboratory)s\nYour login is %(login)s. Set your password by this link:\n"
                "%(link)s\nIt works once. Days until it expires: %(days)s. If you did not "
                "expect this letter, ignore it."
            )
            texts.append(text % values)
    return " / ".join(subjects), "\n\n".join(texts)


def _can_be_sent(user: User) -> bool:
    return user.is_active and links.can_mail(user)


@work("accounts.mail_password_link", queue=MAIL, longest_pause=600)
def mail_password_link(user_id: int) -> None:
    user = User.objects.get(pk=user_id)
    if _can_be_sent(user):
        mail.send(*_subject_and_body(user, Laboratory.load().name or "ColorLab"), user.email)


@mail_password_link.done_for
class _Links(Subjects):
    def describe(self, pk: int) -> tuple[str, str]:
        words = _("A password link for %s") % User.objects.get(pk=pk)
        return words, reverse("accounts:person", args=[pk])

    def is_wanted(self, pk: int) -> bool:
        return _can_be_sent(User.objects.get(pk=pk))
