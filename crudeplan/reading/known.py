"""What a case's other tables say, where the reading of a file depends on it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from crudeplan.reading.names import name_key, unaccented_key


@dataclass(frozen=True)
class Known:
    #: By kind of name, such as "grade", the `unaccented_key` of each that the case defines.
    names: Mapping[str, Collection[str]] = field(default_factory=dict)
    #: By the `name_key` of each property that has a quality limit, its sides: "min" and "max".
    limited: Mapping[str, Collection[str]] = field(default_factory=dict)

    def has(self, name: str, *kinds: str) -> bool:
        key = unaccented_key(name)
        return any(key in self.names.get(kind, ()) for kind in kinds)

    def limits_on(self, prop: str) -> Collection[str]:
        return self.limited.get(name_key(prop), ())
