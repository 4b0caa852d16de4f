"""Seeded short names of every kind that `learn` is to find, each as a plain function."""

from random import Random

import upi_products

from . import SCHEMAS
from .documents import inlined, valid
from .records import flattened

_SYLLABLES = ("Fx", "Flt", "Oth", "Cs", "Idx", "Sp", "Van", "Bar", "Rt", "P", "O", "Dig", "Nd")
_MOST_LISTED = 80


def products(label, count, seed=0):
    """Different products, from random valid requests."""
    path = SCHEMAS / "UPI" / label.partition(".")[0] / f"Request.{label}.UPI.json"
    schema, random, found = inlined(path), Random(seed), {}
    while len(found) < count:
        try:
            derived = upi_products.derive(valid(schema, random))
        except upi_products.RefusedError:
            continue
        product = derived.model_dump(mode="json")
        if "ClassificationType" in product["Derived"]:
            product["Derived"].setdefault(
                "UnderlierName", attributes_of(product).get("ReferenceRate")
            )
            found[repr(product["Attributes"])] = product
    return list(found.values())


def attributes_of(product):
    pairs = flattened(product["Attributes"]).items()
    return {key.rpartition("_")[2]: value for key, value in pairs}


class Maker:
    def __init__(self, pool, random):
        self.random = random
        rows = [attributes_of(item) for item in pool]
        names = dict.fromkeys(name for row in rows for name in row)
        values = {name: {row.get(name) for row in rows} for name in names}
        self.texts = [n for n in names if int not in map(type, values[n]) and len(values[n]) > 1]
        self.listed = [name for name in self.texts if len(values[name]) < _MOST_LISTED]
        self.small = {n: sorted(values[n], key=str) for n in self.listed if len(values[n]) < 5}
        self.optional = [name for name in self.texts if None in values[name]]

    def rule(self):
        kinds = [self.fixed, self.copy, self.copy, self.table, self.table, self.pair, self.case]
        kinds += [self.flag] * bool(self.optional)
        pieces = [self.random.choice(kinds)() for _ in range(self.random.randint(1, 4))]
        return lambda a: "NA/Made" + "".join(piece(a) for piece in pieces)

    def words(self, random=None):
        random = random or self.random
        return "".join(f" {random.choice(_SYLLABLES)}" for _ in range(random.choice([1, 1, 2])))

    def fixed(self):
        text = self.words()
        return lambda a: text

    def copy(self):
        name, joint = self.random.choice(self.texts), self.random.choice("  -/")
        return lambda a: joint + a[name] if name in a else ""

    def table(self):
        name, salt = self.random.choice(self.listed), self.random.random()
        return lambda a: self.words(Random(f"{salt}{a[name]}")) if name in a else ""

    def flag(self):
        name, text = self.random.choice(self.optional), self.words()
        return lambda a: text * (name in a)

    def pair(self):
        """A letter for each combination, as a CFI code has for style and type."""
        one, other = self.random.sample(sorted(self.small), 2)
        keys = [(a, b) for a in self.small[one] for b in self.small[other]]
        letters = dict(zip(keys, "ABCDEFGHIJKLMNQR", strict=False))
        return lambda a: " " + letters[a.get(one), a.get(other)]

    def case(self):
        name = self.random.choice(sorted(self.small))
        value, then = self.random.choice(self.small[name]), self.fixed()
        otherwise = self.random.choice([self.fixed, self.copy, lambda: lambda a: ""])()
        return lambda a: (then if a.get(name) == value else otherwise)(a)
