"""Counts through all the layouts of a tiny plant.

Only layouts that use every loop are listed, with their loops numbered in the order of their first machines. So each
way to group the machines comes once.
"""

import math

import numpy as np

from metaheur import Ints, kernel


def count_layouts(machines: int, loops: int) -> int:
    """Return the number of layouts, which is Stirling's number of the second kind."""
    with_named_loops = 0
    for used in range(loops + 1):
        sign = (-1) ** (loops - used)
        with_named_loops += sign * math.comb(loops, used) * used**machines
    return with_named_loops // math.factorial(loops)


def first_layout(machines: int, loops: int) -> Ints:
    """Return the layout in which each of the last machines has a loop of its own, and the rest are in the first."""
    layout = np.zeros(machines, np.int32)
    layout[machines - loops :] = np.arange(loops)
    return layout


@kernel
def next_layouts(layout: Ints, loops: int, layouts: Ints) -> tuple[int, bool]:
    """Fill `layouts` with `layout` and those after it, and advance `layout` past them.

    It returns the number of rows that were filled, and whether any layout is left.
    """
    size = len(layout)
    highest = np.zeros(size, np.int32)  # the highest loop among the machines up to each
    for row in range(len(layouts)):
        highest_so_far = 0
        for machine in range(size):
            layouts[row, machine] = layout[machine]
            highest_so_far = max(highest_so_far, layout[machine])
            highest[machine] = highest_so_far

        # Find the last machine that can go to the next loop: it neither opens its loop nor is in the last.
        raised = size - 1
        while raised > 0 and (layout[raised] > highest[raised - 1] or layout[raised] == loops - 1):
            raised -= 1
        if raised == 0:
            return row + 1, False
        layout[raised] += 1

        # The machines after it go back to the first loop, but the last ones open the loops that are still unused.
        highest_used = max(layout[raised], highest[raised - 1])
        for machine in range(raised + 1, size):
            loop = machine - (size - loops)
            layout[machine] = loop if loop > highest_used else 0
    return len(layouts), True
