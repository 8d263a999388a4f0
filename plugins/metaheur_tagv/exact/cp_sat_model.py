"""The tandem model for CP-SAT. It never excludes a feasible layout, but may admit a few more."""

import math
from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from metaheur import Ints
from metaheur_tagv.exact.cp_sat_balance import Balance
from metaheur_tagv.exact.hull_contacts import Pair, hull_contacts
from metaheur_tagv.exact.whole_flows import whole_flows
from metaheur_tagv.model.arrays import Model, throughputs
from metaheur_tagv.model.geometry import Points
from metaheur_tagv.model.scoring import SLACK, SMALLEST_LOOP

_MOST_WITH_GEOMETRY = 45  # the clauses grow with the fourth power of the machines


class Program:
    """A plant as a constraint program.

    `cp` is the CP-SAT model, in which `member[machine][loop]` says whether a machine is in a loop. A large model
    takes seconds to build, so building raises TimeoutError once `out_of_time` says so.
    """

    def __init__(self, model: Model, out_of_time: Callable[[], bool] = lambda: False) -> None:
        self._out_of_time = out_of_time
        self._together: dict[Pair, list[Any]] = {}
        self.cp = cp_model.CpModel()
        self.rules = model.rules
        self.loops = range(model.rules.loops)
        self.flows = whole_flows(model)

        size = len(model.busy)
        self.member = [self._new_flag_for_each_loop() for _ in range(size)]
        self._assign_machines(model)
        self._keep_machine_rules(model)

        intra = [self._flow_inside(loop) for loop in self.loops]
        inside = self._new_flow_variable(sum(intra))
        heaviest = self.cp.new_int_var(0, self.flows.total, "")
        self.cp.add_max_equality(heaviest, intra)
        self.objective = self._objective(inside, heaviest)
        self.cp.minimize(self.objective)

        Balance(self.cp, self.rules, self.flows, intra, inside).add_constraints()
        if self.rules.separate_zones and size <= _MOST_WITH_GEOMETRY:
            self._separate_zones(model.points)

    def value_of(self, layout: Ints) -> int:
        """Return a layout's objective in the program's whole numbers."""
        intra = [0 for _ in self.loops]
        for (first, second), flow in self.flows.of_pair.items():
            if layout[first] == layout[second]:
                intra[layout[first]] += flow
        return int(self._objective(sum(intra), max(intra)))

    def least_objective(self, value: float) -> float:
        """Return the lowest real objective that a layout of this value can have, whatever the rounding did."""
        return value / self.flows.unit - self.flows.overstatement

    def exclude(self, layout: Ints) -> None:
        """Rule out one layout."""
        elsewhere = [~flags[loop] for flags, loop in zip(self.member, layout, strict=True)]
        self.cp.add_bool_or(elsewhere)

    def _objective(self, inside: Any, heaviest: Any) -> Any:
        weight = self.flows.weight
        inter = self.flows.total - inside
        return weight.denominator * inter + weight.numerator * heaviest

    def _check_time(self) -> None:
        if self._out_of_time():
            raise TimeoutError

    def _new_flag_for_each_loop(self) -> list[Any]:
        return [self.cp.new_bool_var("") for _ in self.loops]

    def _new_flow_variable(self, expression: Any) -> Any:
        variable = self.cp.new_int_var(0, self.flows.total, "")
        self.cp.add(variable == expression)
        return variable

    def _flow_inside(self, loop: int) -> Any:
        terms = [flow * self._both_in(pair)[loop] for pair, flow in self.flows.of_pair.items()]
        return self._new_flow_variable(sum(terms))

    def _both_in(self, pair: Pair) -> list[Any]:
        """For each loop, whether both machines are in it."""
        if pair in self._together:
            return self._together[pair]

        self._check_time()
        first, second = pair
        together = self._new_flag_for_each_loop()
        for loop in self.loops:
            has_first = self.member[first][loop]
            has_second = self.member[second][loop]
            self.cp.add_bool_and([has_first, has_second]).only_enforce_if(together[loop])
            self.cp.add_bool_or([~has_first, ~has_second, together[loop]])
        self._together[pair] = together
        return together

    def _assign_machines(self, model: Model) -> None:
        """Put each machine in one loop, within the constraints `size` and `workload`."""
        for flags in self.member:
            self.cp.add_exactly_one(flags)

        most_flow_first = np.argsort(-throughputs(model.links), kind="stable")
        for loop in self.loops:
            size = sum(flags[loop] for flags in self.member)
            self.cp.add(size >= SMALLEST_LOOP)
            for rank, machine in enumerate(most_flow_first):
                self._check_time()
                if loop > 0:
                    self._break_symmetry(machine, loop, most_flow_first[:rank])
                self._limit_workload(machine, loop, size, model.busy[machine])

    def _keep_machine_rules(self, model: Model) -> None:
        """Add the constraints `together`, `apart` and `max_machines`."""
        for loop in self.loops:
            is_member = [flags[loop] for flags in self.member]
            for first, second in model.pairs.together:
                self.cp.add(is_member[first] == is_member[second])
            for first, second in model.pairs.apart:
                self.cp.add_at_most_one(is_member[first], is_member[second])
            if self.rules.max_machines < len(is_member):
                self.cp.add(sum(is_member) <= self.rules.max_machines)

    def _break_symmetry(self, machine: int, loop: int, earlier_machines: Ints) -> None:
        """Loops are interchangeable, so a machine may join one only if an earlier machine is in the loop before."""
        in_loop_before = [self.member[other][loop - 1] for other in earlier_machines]
        self.cp.add_bool_or([~self.member[machine][loop], *in_loop_before])

    def _limit_workload(self, machine: int, loop: int, size: Any, busy: float) -> None:
        """A busy machine limits the size of the loop that it is in."""
        agv_time = self.rules.agv_time
        if busy * len(self.member) > agv_time:
            most = math.floor((agv_time + SLACK) / busy + 1e-12)
            self.cp.add(size <= most).only_enforce_if(self.member[machine][loop])

    def _separate_zones(self, points: Points) -> None:
        same_loop = {}
        for first, second in combinations(range(len(points)), 2):
            flag = self.cp.new_bool_var("")
            self.cp.add(flag == sum(self._both_in((first, second))))
            same_loop[first, second] = flag
            same_loop[second, first] = flag

        for contact in hull_contacts(points):
            self._check_time()
            premise_fails = [~same_loop[pair] for pair in contact.premises]
            self.cp.add_bool_or([*premise_fails, same_loop[contact.conclusion]])
