from django.utils.text import capfirst
from django.utils.translation import gettext as _

from colorimetry.messages import say
from labsite.equipment.checks import judging
from labsite.equipment.models import Check, CheckState
from labsite.jobs.work import Subjects, work

_CRASHED = say("check.crashed")


def _give_up(check_id: int) -> None:
    judging.leave_unjudged(Check.objects.get(pk=check_id), _CRASHED, [])


@work("equipment.judge_check", give_up=_give_up)
def judge_check(check_id: int) -> None:
    judging.judge(Check.objects.select_related("instrument", "material").get(pk=check_id))


@judge_check.done_for
class _Checks(Subjects):
    def describe(self, pk: int) -> tuple[str, str]:
        check = Check.objects.brief().get(pk=pk)
        return f"{capfirst(_('instrument check'))}: {check}", check.get_absolute_url()

    def is_wanted(self, pk: int) -> bool:
        check = Check.objects.brief().get(pk=pk)
        has_crashed = check.state == CheckState.UNJUDGED and check.error == _CRASHED.to_json()
        if not has_crashed or check.void_reason:
            return False
        # Its files may have been uploaded again meanwhile.
        later = Check.objects.filter(pk__gt=pk, material=check.material_id)
        return not later.filter(files__file__in=check.files.values("file")).exists()

    def reopen(self, pk: int) -> None:
        check = Check.objects.get(pk=pk)
        check.instrument.lock()
        if self.is_wanted(pk):
            check.change(state=CheckState.READING, progress=0, error=None)
