"""Changing the scope of accreditation."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from colorimetry.methods import METHODS
from labsite.accounts.access import require
from labsite.accounts.models import Laboratory, Role, User
from labsite.accreditation.models import Scope
from labsite.audit import trail


@transaction.atomic
def save_scope(scope: Scope, *, by: User) -> Scope:
    """Save a method's scope. Its orders that await approval must then be signed again."""
    require(by, Role.MANAGER, Role.ADMINISTRATOR)
    known = {item.key for item in METHODS[scope.method].characteristics}
    if not known.issuperset(scope.outside):
        raise ValidationError({"outside": _("The method has no such characteristic.")})
    if known == set(scope.outside):
        # Nothing of the method is left, so its protocols must claim no accreditation.
        scope.is_accredited, scope.outside = False, []
    # A method's first record has no row of its own to take turns on.
    laboratory = Laboratory.objects.select_for_update(no_key=True).get()
    if scope.pk != Scope.of(scope.method).pk:
        raise trail.conflict()
    cleared = {} if scope.pk or scope.is_accredited else {"is_accredited": [True, False]}
    return trail.save(scope, by=by, parent=laboratory, also=cleared)
