"""The amendment of a protocol that an earlier release issued can be dropped."""

import pytest

from labsite.accounts.models import Role, User
from labsite.jobs.running import run_due
from labsite.orders.intake import samples
from labsite.orders.issue import amending, signing
from labsite.orders.models import Order
from tests.orders.test_dropping import forget_what_was_kept, standing
from tests.releases.test_pinned_backups import restored  # noqa: F401

pytestmark = pytest.mark.slow


def amend_and_drop(key, is_kept):
    """Runs in the restored laboratory. Gives the order as it stood before, and after."""
    order, manager = Order.objects.get(pk=key), User.objects.filter(role=Role.MANAGER).first()
    before = standing(order)
    amending.start_amendment(order, by=manager, reason="Проверка")
    sample = order.samples.filter(is_excluded=False).first()
    sample.marking = "Другая"
    samples.edit_sample(sample, by=manager)
    run_due()
    changes = signing.draft_of(Order.objects.get(pk=key)).snapshot["replaces"]["changes"]
    samples.exclude_samples(order, {sample.pk}, by=manager, reason="Лишний")
    run_due()
    if not is_kept:
        forget_what_was_kept()
    amending.abandon_amendment(order, by=manager, reason="Не нужно")
    run_due()
    return before, standing(order), changes


@pytest.mark.parametrize("is_kept", [False, True])
def test_the_order_is_again_as_issued(restored, is_kept):  # noqa: F811
    for name in ("amendment", "glass"):
        key = restored.issued[name]["order"]
        before, after, changes = restored.do(amend_and_drop, key, is_kept)
        assert after == before
        assert "Другая" in [new for _what, _old, new in changes]
