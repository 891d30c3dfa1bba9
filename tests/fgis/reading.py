"""Reading the register's file as its schema has it."""

from functools import cache
from pathlib import Path

from lxml import etree

from labsite.fgis import steps
from labsite.fgis.entries import entries_of


@cache
def schema():
    return etree.XMLSchema(file=str(Path(__file__).with_name("protocols.xsd")))


def parsed(data):
    root = etree.fromstring(data, etree.XMLParser(huge_tree=True))
    schema().assertValid(root)
    return root


def enter_ids(protocols, manager):
    """Gives each missing one an id, from 101 on. Returns them by their names."""
    gaps = (gap for entry in entries_of(protocols) for gap in entry.gaps)
    places = dict.fromkeys(gap.slot for gap in gaps if gap.slot)
    values = {place: str(number) for number, place in enumerate(places, 101)}
    steps.save_ids(values, by=manager)
    return {place.name: value for place, value in values.items()}


def exported(protocol, manager):
    enter_ids([protocol], manager)
    (element,) = parsed(steps.export([protocol], by=manager).content)
    return element


def figures(element):
    rows = element.iterfind(".//ResearchObjectInfo")
    return [(row.findtext("UniqueIndicator"), row.findtext("FactValue")) for row in rows]
