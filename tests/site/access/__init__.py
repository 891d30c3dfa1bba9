"""Every address of the site, and who may use it: a module's `TABLE` for each area.

A row is: who, the methods that it answers, and an example of the address, whose names in braces
are records of `test_access.world`. T is a technician, M a manager, A an administrator and C a
customer's contact; O is the contact of the record's own customer alone; * is anyone at all.
A module's `records(world)` may add records; `world` holds those so far, and the people.
"""

from importlib import import_module
from pkgutil import iter_modules

AREAS = [import_module(f"{__name__}.{module.name}") for module in iter_modules(__path__)]
ROWS = [
    (who, method, address)
    for area in AREAS
    for who, *methods, address in map(str.split, filter(None, area.TABLE.splitlines()))
    for method in methods
]
