"""Prints the deck of a circuit board with three components, clamped along two sides."""

import argparse
from itertools import product

from deck import Nodes, frequency_cards, listed, material_cards

LENGTH, WIDTH, THICKNESS = 170, 110, 1.2
# Modulus in MPa, Poisson's ratio, and density in t/mm^3.
MATERIALS = {
    "PCB": (20000, 0.13, 1.96e-9),
    "C1": (113000, 0.42, 2.34e-9),
    "C2": (1000, 0.3, 2.947e-9),
    "C3": (200000, 0.3, 7.85e-9),
}
SIZES = {"C1": (40, 30, 6.0), "C2": (30, 30, 10.0), "C3": (30, 20, 4.0)}
# The lower left corner of each component, in each layout.
LAYOUTS = {
    1: {"C1": (20, 60), "C2": (70, 20), "C3": (110, 70)},
    2: {"C1": (60, 70), "C2": (70, 10), "C3": (70, 40)},
    3: {"C1": (10, 10), "C2": (130, 40), "C3": (10, 70)},
    4: {"C1": (60, 40), "C2": (20, 70), "C3": (120, 10)},
}
SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
SIDES = [(0.5, 0), (1, 0.5), (0.5, 1), (0, 0.5)]
BRICK = [(u, v, w) for ring in (SQUARE, SIDES) for w in (0, 1) for u, v in ring] + [
    (u, v, 0.5) for u, v in SQUARE
]


def block(
    nodes: Nodes, corner: tuple[float, ...], size: tuple[float, ...], layers: int, cell: float
) -> list[list[int]]:
    counts = (round(size[0] / cell), round(size[1] / cell), layers)
    return [
        [
            nodes.at(*(corner[a] + (index[a] + local[a]) * size[a] / counts[a] for a in range(3)))
            for local in BRICK
        ]
        for index in product(*map(range, counts))
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--layout", type=int, choices=LAYOUTS, default=1)
    parser.add_argument("--divisions", type=int, default=3, help="elements along 10 mm")
    options = parser.parse_args()
    cell = 10 / options.divisions
    nodes = Nodes()
    parts = {"PCB": block(nodes, (0, 0, 0), (LENGTH, WIDTH, THICKNESS), 2, cell)}
    for name, corner in LAYOUTS[options.layout].items():
        parts[name] = block(nodes, (*corner, THICKNESS), SIZES[name], 2 + options.divisions, cell)
    cards = ["** Written by board_deck.py. Units: mm, t, s.", *nodes.cards()]
    first = 1
    for name, bricks in parts.items():
        cards.append(f"*ELEMENT,TYPE=C3D20R,ELSET={name}")
        cards += [listed([number, *brick]) for number, brick in enumerate(bricks, first)]
        cards += material_cards(name, *MATERIALS[name])
        cards.append(f"*SOLID SECTION,ELSET={name},MATERIAL={name}")
        first += len(bricks)
    cards += nodes.set_cards("CLAMPED", lambda p: p[0] in (0, LENGTH))
    print("\n".join(cards + frequency_cards(14, last_freedom=3)))


if __name__ == "__main__":
    main()
