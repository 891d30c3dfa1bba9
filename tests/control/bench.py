"""A log and its instrument, driven as a watcher and a technician would. All is invented."""

from labsite.jobs.running import run_due
from labsite.orders.intake import confirming, uploading
from labsite.orders.intake.sheet import Sheet
from labsite.orders.routine.counting import why_it_waits
from tests.orders.making import table


def grey(lightness):
    """The flat reflectance that has this L*, by the inverse of CIE 15's formula."""
    return round(((lightness + 16) / 116) ** 3, 7)


def greys(**lightnesses):
    return table({name: grey(value) for name, value in lightnesses.items()})


class Bench:
    def __init__(self, log, instrument, technician):
        self.log, self.instrument, self.by = log, instrument, technician

    def send(self, data, name="export.csv", *, run=True, **more):
        upload = uploading.receive(data, name, by=self.by, instrument=self.instrument, **more)
        if run:
            run_due()
            upload.refresh_from_db()
        return upload

    def confirm(self):
        self.log.refresh_from_db()
        confirming.confirm(Sheet.of(self.log), by=self.by)
        run_due()

    def why(self, upload):
        assert (upload.state, upload.is_automatic) == ("ready", False)
        return why_it_waits(upload, Sheet(upload.order, [upload]))

    @property
    def verdicts(self):
        rows = self.log.evaluations.current().order_by("sample")
        return dict(rows.values_list("sample_name", "verdict"))
