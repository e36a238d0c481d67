"""Prints the deck of a 1 mm steel plate with a hole and a notch, clamped at both ends."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from deck import Nodes, frequency_cards, listed, material_cards

CELL = 8.0
COLUMNS, ROWS = 24, 10
RINGS = 4
BLOCK = 2  # cells from an opening's centre to the edge of the rings around it
# The centre in cells, the radius in mm, and the sides of the block that lie on the plate.
OPENINGS = [((12, 6), 8.0, range(16)), ((3, 0), 7.0, range(2, 10))]
CORNERS = [(0, 0), (1, 0), (1, 1), (0, 1), (0.5, 0), (1, 0.5), (0.5, 1), (0, 0.5)]

Mapping = Callable[[float, float], tuple[float, float]]


def in_cell(i: int, j: int, u: float, v: float) -> tuple[float, float]:
    return (i + u) * CELL, (j + v) * CELL


def in_ring(
    centre: tuple[int, int], radius: float, ring: int, sector: int, u: float, v: float
) -> tuple[float, float]:
    """Blends a circle into the square around it; sectors start at its lower right corner."""
    side, along = divmod(sector + v, 2 * BLOCK)
    square = complex(BLOCK, along - BLOCK) * 1j ** int(side) * CELL
    angle = (sector + v - BLOCK) * math.pi / (4 * BLOCK)
    circle = radius * complex(math.cos(angle), math.sin(angle))
    levels = [(k / RINGS) ** 1.4 for k in (ring, ring + 1)]
    z = circle + (square - circle) * (levels[0] + u * (levels[1] - levels[0]))
    return centre[0] * CELL + z.real, centre[1] * CELL + z.imag


def elements() -> Iterator[Mapping]:
    for j in range(ROWS):
        for i in range(COLUMNS):
            if all(max(abs(i + 0.5 - x), abs(j + 0.5 - y)) > BLOCK for (x, y), _, _ in OPENINGS):
                yield partial(in_cell, i, j)
    for centre, radius, sectors in OPENINGS:
        for ring in range(RINGS):
            for sector in sectors:
                yield partial(in_ring, centre, radius, ring, sector)


def main() -> None:
    nodes = Nodes()
    rows = [
        listed([number, *(nodes.at(*place(u, v)) for u, v in CORNERS)])
        for number, place in enumerate(elements(), 1)
    ]
    cards = [
        "** Written by plate_deck.py. Units: mm, t, s.",
        *nodes.cards(),
        "*ELEMENT,TYPE=S8R,ELSET=PLATE",
        *rows,
        *nodes.set_cards("CLAMPED", lambda p: p[0] in (0, COLUMNS * CELL)),
        *material_cards("STEEL", 210000, 0.3, 7.85e-9),
        "*SHELL SECTION,ELSET=PLATE,MATERIAL=STEEL",
        "1.0",
        *frequency_cards(6, last_freedom=6),
    ]
    print("\n".join(cards))


if __name__ == "__main__":
    main()
