"""The kinds of record that can be imported. A new one is a module, and a line here.

Its columns come from the record's forms and the methods' conditions and characteristics, so a new
field needs no work here. `plan` turns a row into a call of the step that the pages use. A worker
tries each step and rolls it back for the preview; to apply, it plans again, compares with the
preview, and takes all the steps in one transaction.

django-import-export is not used: it maps columns to one model and saves it, whereas a row here may
be two records or a new version, and must pass through a step. Finding the header, matching columns
and refusing a stale preview would still be ours to write.
"""

from labsite.imports.kinds.base import Kind
from labsite.imports.kinds.customers import Customers
from labsite.imports.kinds.instruments import Instruments
from labsite.imports.kinds.specifications import Specifications

KINDS: dict[str, type[Kind]] = {
    "customers": Customers,
    "instruments": Instruments,
    "specifications": Specifications,
}
