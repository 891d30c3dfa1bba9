from typing import Self, TypeAlias

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.models import AnonymousUser
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.crypto import salted_hmac
from django.utils.functional import cached_property
from django.utils.translation import gettext_lazy as _

from labsite.audit.records import Record, SearchableRecord
from reports.files import StoredFileField
from reports.permanent import M, PermanentQuerySet


class Role(models.TextChoices):
    TECHNICIAN = "technician", _("technician")
    MANAGER = "manager", _("manager")
    ADMINISTRATOR = "administrator", _("administrator")
    CUSTOMER = "customer", _("customer's contact")


STAFF = (Role.TECHNICIAN, Role.MANAGER, Role.ADMINISTRATOR)
# An administrator sees the laboratory's work, but neither measures nor signs.
TESTERS = (Role.TECHNICIAN, Role.MANAGER)


class StaffOnlyQuerySet(models.QuerySet):
    def visible_to(self, user: "Visitor") -> Self:
        return self.all() if getattr(user, "is_lab_staff", False) else self.none()


class PermanentStaffOnlyQuerySet(PermanentQuerySet[M]):
    """Not a child of `StaffOnlyQuerySet`, whose manager's type django-stubs would hold it to."""

    def visible_to(self, user: "Visitor") -> Self:
        return self.all() if getattr(user, "is_lab_staff", False) else self.none()


class CustomerQuerySet(models.QuerySet["Customer"]):
    def visible_to(self, user: "Visitor") -> Self:
        if not isinstance(user, User):
            return self.none()
        return self.all() if user.is_lab_staff else self.filter(pk__in=user.customer_ids)


class Customer(SearchableRecord):
    searched = ("name", "tax_number")

    name = models.CharField(_("name"), max_length=300)
    address = models.CharField(_("legal address"), max_length=500)
    actual_address = models.CharField(_("actual address"), max_length=500, blank=True)
    contact_person = models.CharField(_("contact person"), max_length=300, blank=True)
    tax_number = models.CharField(_("taxpayer number"), max_length=30, blank=True)
    kpp = models.CharField(_("KPP"), max_length=9, blank=True)
    protocol_form = models.CharField(_("blank of the protocol"), max_length=20, blank=True)
    is_foreign = models.BooleanField(_("a foreign customer"), default=False)
    is_active = models.BooleanField(_("active"), default=True)

    objects = CustomerQuerySet.as_manager()

    class Meta:
        verbose_name = _("customer")
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("accounts:customer", args=[self.pk])


class UserManager(BaseUserManager["User"]):
    def visible_to(self, user: "Visitor") -> models.QuerySet["User"]:
        return self.all() if getattr(user, "is_lab_staff", False) else self.filter(pk=user.pk or 0)


class User(AbstractBaseUser, SearchableRecord):
    """A member of staff or a customer's contact. There is no superuser above the rules."""

    USERNAME_FIELD = "username"
    searched = ("username", "full_name", "email")
    untracked = frozenset({"password", "last_login", "session_epoch"})

    username = models.CharField(
        _("login"), max_length=150, unique=True, validators=[UnicodeUsernameValidator()]
    )
    full_name = models.CharField(_("surname and initials"), max_length=150)
    position = models.CharField(_("job title"), max_length=150, blank=True)
    full_name_en = models.CharField(_("name in English"), max_length=150, blank=True)
    position_en = models.CharField(_("job title in English"), max_length=150, blank=True)
    email = models.EmailField(_("e-mail"), blank=True)
    role = models.CharField(_("role"), max_length=20, choices=Role)
    is_active = models.BooleanField(_("may log in"), default=True)
    customers = models.ManyToManyField(
        Customer, verbose_name=_("customers"), blank=True, related_name="contacts"
    )
    # Raising it ends the person's sessions and cancels their password links.
    session_epoch = models.PositiveIntegerField(default=0, editable=False)

    objects = UserManager()

    class Meta:
        verbose_name = _("user")
        ordering = ["full_name", "pk"]

    def __str__(self) -> str:
        return self.full_name

    def _get_session_auth_hash(self, secret: str | None = None) -> str:
        state = f"{self.password}:{self.session_epoch}"
        return salted_hmac("accounts.session", state, secret, algorithm="sha256").hexdigest()

    @property
    def is_lab_staff(self) -> bool:
        return self.role in STAFF

    @property
    def is_tester(self) -> bool:
        return self.role in TESTERS

    @property
    def is_manager(self) -> bool:
        return self.role == Role.MANAGER

    @property
    def is_administrator(self) -> bool:
        return self.role == Role.ADMINISTRATOR

    @cached_property
    def customer_ids(self) -> list[int]:
        return list(self.customers.filter(is_active=True).values_list("pk", flat=True))


Visitor: TypeAlias = User | AnonymousUser


class LapseWeight(models.TextChoices):
    WARNS = "warns", _("warn those who sign")
    DEVIATION = "deviation", _("print it in the protocol as a deviation")
    BLOCKS = "blocks", _("do not let the order be submitted")


class Laboratory(Record):
    """The one row of the laboratory's own details and rules."""

    name = models.CharField(_("name of the laboratory"), max_length=300)
    organisation = models.CharField(_("organisation"), max_length=300, blank=True)
    address = models.CharField(_("legal address"), max_length=500)
    site_address = models.CharField(_("address where tests are made"), max_length=500, blank=True)
    phone = models.CharField(_("telephone"), max_length=60, blank=True)
    email = models.EmailField(_("e-mail"), blank=True)
    accreditation = models.CharField(_("accreditation number"), max_length=100)
    logo = StoredFileField(_("logo"), blank=True)
    time_zone = models.CharField(_("time zone"), max_length=60, default="Europe/Moscow")
    allow_self_approval = models.BooleanField(
        _("the person who submits may also approve"), default=False
    )
    idle_minutes = models.PositiveIntegerField(
        _("log out after idle minutes"),
        default=60,
        validators=[MinValueValidator(5), MaxValueValidator(24 * 60)],
    )
    overdue_check_weight = models.CharField(
        _("if a check of the instrument is overdue"),
        max_length=10,
        choices=LapseWeight,
        default=LapseWeight.WARNS,
    )
    missing_calibration_weight = models.CharField(
        _("if the day's calibration is not recorded"),
        max_length=10,
        choices=LapseWeight,
        default=LapseWeight.WARNS,
    )
    # Ids of those that no page offers. So an upgrade hides none, and shows a new one.
    unused_methods = models.JSONField(_("methods not in use"), default=list, blank=True)
    records_receipt = models.BooleanField(
        _("record the receipt, storage and return of samples"), default=False
    )

    class Meta:
        verbose_name = _("laboratory")

    def __str__(self) -> str:
        return self.name

    @classmethod
    def load(cls) -> "Laboratory":
        """The laboratory's row, or until it is set up an unsaved one with the defaults."""
        return cls.objects.first() or cls()

    @classmethod
    def lock(cls) -> None:
        """Lock its row, on which the steps that give a unique name take turns."""
        list(cls.objects.select_for_update(no_key=True).values("pk"))
