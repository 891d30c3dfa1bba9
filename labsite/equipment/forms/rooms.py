"""Forms of a room, and of its conditions on a day."""

from datetime import date
from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from labsite.equipment.fitness import blockers
from labsite.equipment.models import Ambient, Instrument, Room
from labsite.equipment.models.room import BOUNDS, CONDITIONS
from labsite.ui.forms import RecordForm


class RoomForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Room
        fields = ["name", *BOUNDS, "is_retired"]
        help_texts = {"name": _("As protocols will print it.")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        """Anyone of the staff may add a room, so a new one has only a name."""
        super().__init__(*args, **kwargs)
        if self.instance.pk is None:
            for name in (*BOUNDS, "is_retired"):
                del self.fields[name]

    def bounds(self) -> list[forms.BoundField]:
        return [field for field in self.visible_fields() if field.name in BOUNDS]

    def usual(self) -> list[forms.BoundField]:
        return [field for field in self.visible_fields() if field.name not in BOUNDS]


class DeviceField(forms.ModelMultipleChoiceField):
    day: date

    def label_from_instance(self, obj: Instrument) -> str:
        unfit = f" — {_('unverified or out of service on this day')}"
        return f"{obj} ({obj.get_kind_display()}){unfit if blockers(obj, [self.day]) else ''}"


class AmbientForm(RecordForm):
    devices = DeviceField(
        None, label=_("measured with"), required=False, widget=forms.CheckboxSelectMultiple
    )
    reason = forms.CharField(
        label=_("reason for the change"),
        required=False,
        max_length=2000,
        help_text=_("Not needed for adding a value or a device."),
    )

    class Meta(RecordForm.Meta):
        model = Ambient
        fields = CONDITIONS

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        """A new day starts with the devices of the room's latest, and never with its values."""
        super().__init__(*args, **kwargs)
        record, in_use = self.instance, Q(is_retired=False)
        like = record if record.pk else record.room.days.first()
        used = list(like.devices.values_list("pk", flat=True)) if like else []
        self.initial["devices"] = used
        field: Any = self.fields["devices"]
        field.day = record.day
        field.queryset = Instrument.objects.auxiliary().filter(
            in_use | Q(pk__in=used) if record.pk else in_use
        )
        if not field.queryset.exists():
            field.help_text = _("The register has no thermometer, hygrometer or the like yet.")
        if not record.pk:
            del self.fields["reason"]
