"""Tours as links: an array with a row for each city, which holds its two neighbours in either order.

Edge assembly works on links, since they can also hold a set of subtours, and change in constant time.
"""

from metaheur import Ints, inline, kernel


@kernel(allocates=False)
def store_links(tour: Ints, member: int, links_by_member: Ints, links_by_city: Ints) -> None:
    """Store a member's tour in both tables of the population's links.

    `links_by_member[member]` is that tour's links, for crossing it with another. `links_by_city[city]` is the city's
    neighbours in all the tours, side by side, for counting the tours that have an edge.
    """
    for position in range(len(tour)):
        city = tour[position - 1]
        successor = tour[position]
        links_by_member[member, city, 1] = successor
        links_by_member[member, successor, 0] = city
        links_by_city[city, 2 * member + 1] = successor
        links_by_city[successor, 2 * member] = city


@inline
def replace_link(links: Ints, city: int, old: int, new: int) -> None:
    """Give the city the neighbour `new` in place of `old`."""
    side = int(links[city, 0] != old)  # a branch here would be mispredicted half the time
    links[city, side] = new


@inline
def copy_links(source: Ints, target: Ints, city: int) -> None:
    """Give the city the same neighbours in `target` as it has in `source`."""
    first = source[city, 0]
    second = source[city, 1]
    target[city, 0] = first
    target[city, 1] = second


@inline
def write_tour(links: Ints, tour: Ints) -> None:
    """Fill `tour` with the cities in the order of the links, from city 0."""
    city = 0
    previous = links[city, 0]
    for position in range(len(tour)):
        tour[position] = city
        # One neighbour is the previous city. Subtracting it from their sum gives the other, without a branch.
        following = links[city, 0] + links[city, 1] - previous
        previous = city
        city = following
