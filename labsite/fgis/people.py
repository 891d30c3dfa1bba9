"""The people whom a protocol names, in Russian."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from labsite.accounts.models import STAFF, User
from reports.formatting import joined


class Person(NamedTuple):
    """`roles` are those of `snapshot.Signer`."""

    name: str
    position: str
    roles: list[str]
    has_namesake: bool = False

    def __str__(self) -> str:
        return joined([self.name, self.position], ", ")


class Staff:
    """Finds the Russian names of the people whom a protocol prints in another language."""

    def __init__(self) -> None:
        self.users = list(User.objects.filter(role__in=STAFF))

    def _in_russian(self, name: str, position: str) -> tuple[str, str]:
        """What fits nobody, or several people, stays as printed."""
        named = [user for user in self.users if (user.full_name_en or user.full_name) == name]
        placed = [user for user in named if (user.position_en or user.position) == position]
        found = {
            (user.full_name, user.position if placed else position) for user in placed or named
        }
        return found.pop() if len(found) == 1 else (name, position)

    def _is_shared(self, name: str, position: str) -> bool:
        alike = [
            user
            for user in self.users
            if name in (user.full_name, user.full_name_en)
            and position in (user.position, user.position_en or user.position)
        ]
        return len(alike) > 1

    def named_in(
        self,
        signers: Iterable[Mapping[str, Any]],
        testers: Iterable[Mapping[str, Any]],
        language: str,
    ) -> list[Person]:
        """The people whom a protocol names, each once, testers first."""
        people: dict[tuple[str, str], Person] = {}
        for line in (*testers, *signers):
            printed = line["name"], line["position"]
            own = printed if language == "ru" else self._in_russian(*printed)
            person = people.setdefault(own, Person(own[0], own[1], [], self._is_shared(*own)))
            if (role := line.get("role", "tested")) not in person.roles:
                person.roles.append(role)
        return list(people.values())
