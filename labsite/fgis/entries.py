"""A protocol as the register's `protocol` element, made from the data sealed into its PDF."""

import base64
import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any
from xml.etree.ElementTree import Element, SubElement

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from pyhanko.pdf_utils.misc import PdfError

from labsite.accounts.requisites import has_inn_form
from labsite.fgis import ids
from labsite.fgis.due import is_exempt
from labsite.fgis.ids import Slot, slot
from labsite.fgis.models import Kind, Reporting
from labsite.fgis.people import Staff
from labsite.fgis.results import Result, results_of
from labsite.orders.models import Order
from labsite.ui.words import language
from reports import files
from reports.attached import DATA_NAME, ProtocolData
from reports.models import Protocol
from reports.proof import read_attachments

# A draft, so that a person looks at it in the register before it is sent.
DRAFT, IN_FORCE = 20, 6
ROLES = {"tested": 1, "approved": 2, "prepared": 3}
# XML has no way to write these.
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class CustomerKind(models.TextChoices):
    COMPANY = "1", gettext_lazy("a legal person")
    PROPRIETOR = "2", gettext_lazy("a sole proprietor")
    FOREIGN = "3", gettext_lazy("a foreign customer")
    INDIVIDUAL = "4", gettext_lazy("an individual")


_INN_DIGITS: dict[str, int] = {CustomerKind.COMPANY: 10, CustomerKind.PROPRIETOR: 12}


@dataclass(frozen=True)
class Gap:
    """Why no file can be made. It is mended in its `slot`, or else at `url`, if anywhere."""

    text: str
    slot: Slot | None = None
    url: str = ""


def add(parent: Element, **children: Any) -> None:
    """Adds an element for each value that is not None, in order."""
    for name, value in children.items():
        if value is not None:
            text = str(value).lower() if isinstance(value, bool) else str(value)
            SubElement(parent, name).text = _NOT_XML.sub(" ", text)


class Entry:
    """One protocol's XML. `element` is fit to send only if there are no `gaps`.

    `slots` are all the stored values that it can use, each with whether it is needed.
    """

    def __init__(
        self, protocol: Protocol, known: Mapping[Slot, str], staff: Staff, reporting: Reporting
    ) -> None:
        self.protocol, self._known, self._staff, self._reporting = protocol, known, staff, reporting
        self.element = Element("protocol")
        self.slots: dict[Slot, bool] = {}
        self.gaps: list[Gap] = []
        if protocol.state != Protocol.State.ISSUED:
            text = _("Protocol %(number)s is “%(state)s”, and a file takes only those in force.")
            self._refuse(text, state=protocol.state_text(language()))
            return
        try:
            pdf = files.load(protocol.file)
            self._data: ProtocolData = json.loads(read_attachments(pdf)[DATA_NAME])
        except (OSError, KeyError, PdfError):
            self._refuse(_("The sealed file of protocol %(number)s is lost or cannot be read."))
            return
        self._snapshot = self._data["snapshot"]
        if is_exempt(self._snapshot):
            self._refuse(_("Protocol %(number)s is outside the scope, and is not reported."))
            return
        self._order = Order.objects.select_related("customer").get(pk=protocol.order_id)
        self._write(pdf)
        # A hundred entries are held at once, and the spectra are most of each.
        del self._data, self._snapshot

    def _refuse(self, text: str, **values: str) -> None:
        self.gaps.append(Gap(text % {"number": self.protocol.number, **values}))

    def _given(self, place: Slot) -> str | None:
        self.slots.setdefault(place, False)
        return self._known.get(place)

    def _needed(self, place: Slot) -> str:
        if place not in self._known and not self.slots.get(place):
            self.gaps.append(Gap(str(place), place))
        self.slots[place] = True
        return self._known.get(place, "")

    def _write(self, pdf: bytes) -> None:
        data, root, order = self._data, self.element, self._snapshot["order"]
        add(
            root,
            DocId=data["number"],
            DocCreationDate=data["issued_on"],
            DocStartDate=order["tested_from"],
            DocValidityDate=order["tested_to"] or order["tested_from"],
            DataStatusId=DRAFT,
            ProtocolStatusId=IN_FORCE,
        )
        scan, content = SubElement(root, "ProtocolScan"), base64.b64encode(pdf).decode()
        add(scan, Extension="pdf", FileName=self.protocol.filename, Content=content)
        add(root, AddressID=self._needed(ids.of_address(self._snapshot["laboratory"])))
        if replaced := data["replaces"]:
            add(root, AdditionKindId=replaced["number"], AdditionKindDate=replaced["issued_on"])
        add(root, ApplicationDate=self._applied_on())
        self._customer(SubElement(root, "Customer"))
        self._equipment()
        self._people(SubElement(root, "ApprovedUser"))
        self._object(SubElement(root, "ObjectInfo"))

    def _applied_on(self) -> str | date | None:
        """No protocol prints it, so it is the order's."""
        if self._order.applied_on:
            return self._order.applied_on
        if self._reporting.applied_on_receipt:
            return self._snapshot["order"]["received_on"]
        url = reverse("orders:receipt", args=[self._order.pk]) + "#id_applied_on"
        self.gaps.append(Gap(_("Day of the application: order %s") % self._order, url=url))
        return None

    def _customer(self, element: Element) -> None:
        printed, today = self._snapshot["customer"], self._order.customer
        name, inn = printed["name"], printed.get("tax_number") or today.tax_number
        place = slot(Kind.CUSTOMER_KIND, name, today.pk)
        # Twelve digits are a sole proprietor's or an individual's alike.
        if today.is_foreign or (has_inn_form(inn) and len(inn) == 10):
            usual = CustomerKind.FOREIGN if today.is_foreign else CustomerKind.COMPANY
            kind = self._given(place) or usual.value
        else:
            kind = self._needed(place)
        add(element, CustomerKindId=kind)
        if kind == CustomerKind.FOREIGN:
            add(element, FullNameDetails=name)
        elif kind == CustomerKind.INDIVIDUAL:
            add(element, InnId=inn if has_inn_form(inn) else None, FioFl=name)
        else:
            add(element, InnId=inn, OgrnId=self._given(slot(Kind.OGRN, name, today.pk)))
        if kind in _INN_DIGITS and not inn:
            url = reverse("accounts:edit_customer", args=[today.pk]) + "#id_tax_number"
            self.gaps.append(Gap(_("Taxpayer number: %(name)s") % {"name": name}, url=url))
        elif kind in _INN_DIGITS and not (has_inn_form(inn) and len(inn) == _INN_DIGITS[kind]):
            text = _("The taxpayer number %(inn)s does not fit the kind of customer: %(name)s")
            self.gaps.append(Gap(text % {"inn": inn, "name": name}, place))

    def _equipment(self) -> None:
        listed = (*self._snapshot["equipment"], *self._snapshot.get("auxiliary", ()))
        add(self.element, NoEquipmentInfo=not listed)
        if listed:
            element = SubElement(self.element, "Equipment")
            for place in dict.fromkeys(map(ids.of_instrument, listed)):
                add(SubElement(element, "EquipmentDetails"), EquipmentId=self._needed(place))

    def _people(self, element: Element) -> None:
        snapshot = self._snapshot
        testers = snapshot.get("testers", ())
        for person in self._staff.named_in(snapshot["signers"], testers, snapshot["language"]):
            details = SubElement(element, "ApprovedUserDetails")
            known_as = self._needed(ids.of_person(person, self.protocol.number))
            add(details, idFullName=known_as, PostName=person.position)
            for role in person.roles:
                add(details, idRoleName=ROLES[role])

    def _documents(self) -> Iterator[tuple[str, str | None]]:
        """The normative documents of the samples, each with its id if it has one."""
        described = self._snapshot["specifications"]
        keys = (sample["specification"] for sample in self._snapshot["job"]["samples"])
        for name in dict.fromkeys(described[key]["document"] for key in keys if key in described):
            if name:
                yield name, self._given(slot(Kind.DOCUMENT, name))

    def _object(self, element: Element) -> None:
        order, job = self._snapshot["order"], self._snapshot["job"]
        own = self._given(slot(Kind.OWN_OBJECT, order["product"]))
        add(element, TypeObjectId=own or self._needed(ids.of_object(job["method"])))
        documents = dict(self._documents())
        for known_as in documents.values():
            add(element, MethodDocId=known_as)
        add(
            element,
            ModelGetDate=order["received_on"],
            FullNameObject=order["product"],
            SamplesCount=len(job["samples"]),
        )
        if results := results_of(self._data):
            listed = SubElement(element, "ResearchObject")
            for result in results:
                self._result(SubElement(listed, "ResearchObjectInfo"), result)
        others = [name for name, known_as in documents.items() if not known_as]
        add(element, IsLab=not order["sampled_by_customer"], IsAnotherDoc=bool(others))
        if others:
            listed = SubElement(element, "AnotherDoc")
            for name in others:
                # A specification keeps the document's designation, and no title beside it.
                details = SubElement(listed, "AnotherDocDetails")
                add(details, AnotherDocName=name, AnotherDocNumber=name)

    def _result(self, element: Element, result: Result) -> None:
        indicator = self._given(slot(Kind.INDICATOR, result.title, result.characteristic))
        directory = slot(Kind.DIRECTORY, result.title, result.characteristic)
        self._given(directory)
        unit = self._given(slot(Kind.UNIT, result.unit)) if result.unit else None
        method = self._given(slot(Kind.METHOD, result.method)) if result.method else None
        add(
            element,
            IndicatorId=indicator or "",
            UniqueIndicator="" if indicator else result.name,
            Directory=self._needed(directory) if indicator else "",
            FactValue=result.figure,
            MeasurementId=unit,
            UniqueMeasurement=None if unit else result.unit or None,
            DocNameId=method or "",
            UniqueMethod=None if method else result.method or None,
        )


def entries_of(protocols: list[Protocol]) -> list[Entry]:
    known, staff, reporting = ids.stored(), Staff(), Reporting.load()
    return [Entry(protocol, known, staff, reporting) for protocol in protocols]
