"""XML without entities, with tags freed of their namespaces."""

import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from colorimetry.formats.core.limits import check_lines
from colorimetry.formats.core.table import at_line
from colorimetry.messages import Refusal, say

TAG = re.compile(r"<!\[CDATA\[|\]\]>|<[^<>]*>")


def root_name(head: str) -> str:
    """The first element's name without its prefix, or nothing where the text is not XML."""
    found = re.search(r"<(?:[\w.-]+:)?([A-Za-z][\w.-]*)", re.sub(r"(?s)<!--.*?-->", "", head))
    return found[1] if found and head.lstrip().startswith("<") else ""


def parse_xml(text: str) -> Element:
    check_lines(text.count("<") - text.count("</"))
    body = text.lstrip()
    try:
        root: Element = fromstring(body)
    except DefusedXmlException:
        raise Refusal(say("file.xml_entities")) from None
    except ParseError as error:
        line = error.position[0] + text.count("\n", 0, len(text) - len(body))
        raise Refusal(say("file.xml_damaged", place=at_line(line))) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def text_of(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()
