"""What the samples' deck writers share: nodes numbered by position, and CalculiX's list syntax."""

from collections.abc import Callable, Iterable

Point = tuple[float, float, float]


class Nodes:
    """Gives one number to each distinct position."""

    def __init__(self) -> None:
        self.numbers: dict[Point, int] = {}

    def at(self, x: float, y: float, z: float = 0.0) -> int:
        key = (round(x, 5) + 0.0, round(y, 5) + 0.0, round(z, 5) + 0.0)
        return self.numbers.setdefault(key, len(self.numbers) + 1)

    def cards(self) -> list[str]:
        rows = [f"{n},{x},{y},{z}" for (x, y, z), n in self.numbers.items()]
        return ["*NODE,NSET=NALL", *rows]

    def set_cards(self, name: str, inside: Callable[[Point], bool]) -> list[str]:
        return [f"*NSET,NSET={name}", listed(n for p, n in self.numbers.items() if inside(p))]


def listed(numbers: Iterable[int]) -> str:
    """CalculiX takes at most 16 entries on a line."""
    items = [str(n) for n in numbers]
    return ",\n".join(",".join(items[i : i + 16]) for i in range(0, len(items), 16))


def material_cards(name: str, modulus: float, poisson: float, density: float) -> list[str]:
    return [f"*MATERIAL,NAME={name}", "*ELASTIC", f"{modulus},{poisson}", "*DENSITY", f"{density}"]


def frequency_cards(modes: int, last_freedom: int) -> list[str]:
    """Holds the set CLAMPED, and asks for the modes' stresses in binary."""
    step = ["*STEP", "*FREQUENCY", str(modes), "*ELEMENT OUTPUT", "S,NOE", "*END STEP"]
    return ["*BOUNDARY", f"CLAMPED,1,{last_freedom}", *step]
