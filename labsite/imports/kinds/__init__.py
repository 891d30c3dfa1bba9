"""The kinds of record that can be imported. A new one is a module, and a line here."""

from labsite.imports.kinds.base import Kind
from labsite.imports.kinds.customers import Customers
from labsite.imports.kinds.instruments import Instruments
from labsite.imports.kinds.specifications import Specifications

KINDS: dict[str, type[Kind]] = {
    "customers": Customers,
    "instruments": Instruments,
    "specifications": Specifications,
}
