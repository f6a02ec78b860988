"""Brute force for tiny fleets, straight from docs/problem.md. It uses none of the solver's code.

`python -m tests.fleet.oracle` writes the optima again, which is needed only if the cases change.
"""

import json
import math
from itertools import combinations, combinations_with_replacement, permutations, product
from pathlib import Path

from tests.fleet.cases import mixed_case, random_case

STORED = Path(__file__).with_name("optima.json")
STORED_MIXED = STORED.with_name("mixed-optima.json")
TRUCK_SPEED, DRONE_SPEED = 15.6464 * 0.8, 22.352 * 0.8


def metres(one, other):
    (lat, lon), (to_lat, to_lon) = map(math.radians, one), map(math.radians, other)
    across = math.cos(lat) * math.cos(to_lat) * math.sin((to_lon - lon) / 2) ** 2
    return 2 * 6_371_008.8 * math.asin(math.sqrt(math.sin((to_lat - lat) / 2) ** 2 + across))


class Day:
    """A route is its stops, and for each stop its tasks by customer, as in a plan file."""

    def __init__(self, points, options):
        self.points, self.given, self.rules = points, options, options["rules"]
        end = {"depot": 0, "anywhere": None}.get(options.get("end", 0), options.get("end", 0))
        usual = {
            **{"count": options.get("trucks"), "kind": "truck", "start": 0, "hours": (0, math.inf)},
            **{"capacity": options.get("capacity", math.inf), "volume": math.inf, "skills": []},
            **{"drones": options["drones"], "fixed_cost": 0, "cost": 1},
        }
        self.vehicles = [
            {**usual, "end": end if "end" in options else row.get("start", 0), **row}
            for row in options.get("vehicles", [{}])
        ]
        for vehicle in self.vehicles:
            if vehicle["end"] == "anywhere" or vehicle["kind"] == "station":
                vehicle["end"] = None
        depots = {0, *(vehicle[side] for vehicle in self.vehicles for side in ("start", "end"))}
        self.customers = [node for node in range(len(points)) if node not in depots]
        self.profile = options.get("drone_profile")

    def drive(self, start, end):
        if "truck_times" in self.given and start != end:
            return float(self.given["truck_times"][start][end])
        return metres(self.points[start], self.points[end]) / TRUCK_SPEED

    def fly(self, start, end):
        distance, drone = metres(self.points[start], self.points[end]), self.profile
        if not drone:
            return distance / DRONE_SPEED
        vertical = drone["altitude"] * (1 / drone["climb_speed"] + 1 / drone["descent_speed"])
        return vertical + drone["turn_time"] + distance / drone["cruise_speed"]

    def amount(self, name, node, usual=0):
        return self.given[name][node] if name in self.given else usual

    def window(self, node):
        return self.given["windows"][node] if "windows" in self.given else (0, math.inf)

    def battery_lasts(self, customer, out, back, aloft, at_final_depot):
        """`aloft` is the time from the take-off to the start of the recovery."""
        launch, recovery = self.given["launch_time"], self.given["recovery_time"]
        service = self.given["drone_service"][customer]
        covered = {
            "ponza": launch + aloft + recovery,
            "murray": aloft + recovery,
            "agatz": out + service + back,
            "sacramento": launch + (out + service + back if at_final_depot else aloft) + recovery,
            "murray-raj": aloft - service,
        }[self.rules]
        drone = self.profile
        if not drone:
            return covered <= self.given["endurance"]
        shares = [self.amount(name, customer) / drone["payload"] for name in ("weights", "pickups")]
        extra = drone["power_loaded"] - drone["power_empty"]
        joules = drone["power_empty"] * (out + back) + extra * (shares[0] * out + shares[1] * back)
        joules += drone["power_hovering"] * (covered - out - back)
        return max(shares) <= 1 and joules <= 3600 * drone["battery"]

    def has_room(self, vehicle, stops, tasks):
        for limit, out, back in (
            ("capacity", "weights", "pickups"),
            ("volume", "volumes", "pickup_volumes"),
        ):
            waiting = {customer for due in tasks for customer in due}
            loads = [sum(self.amount(out, customer) for customer in waiting)]
            for node, customer in ((stops[at], one) for at, due in enumerate(tasks) for one in due):
                load = loads[-1] - (self.amount(out, customer) if customer in waiting else 0)
                if customer == node or customer not in waiting:
                    load += self.amount(back, customer)
                waiting.discard(customer)
                loads.append(load)
            if max(loads) > vehicle[limit]:
                return False
        return True

    def judge(self, stops, tasks, number=0):
        """Return a route's finish and cost, or None if it breaks a rule."""
        given, aloft, vehicle = self.given, {}, self.vehicles[number]
        clock, cost, station = (
            vehicle["hours"][0],
            vehicle["fixed_cost"],
            vehicle["kind"] == "station",
        )
        for at, (node, due) in enumerate(zip(stops, tasks, strict=True)):
            leg = self.drive(stops[at - 1], node) if at else 0
            clock, cost = clock + leg, cost + vehicle["cost"] * leg
            turn = {"sacramento": due[-1:], "murray-raj": due}.get(self.rules, due[:1])
            if given["access"][node] == "drone" or (node in due and node not in turn):
                return None
            for customer in due:
                opens, closes = self.window(customer)
                if customer == node:
                    delivery = max(clock, opens)
                    clock = delivery + given["truck_service"][node]
                elif customer not in aloft:
                    if given["access"][customer] == "truck" or len(aloft) == vehicle["drones"]:
                        return None
                    launch = 0 if self.rules == "murray" and at == 0 else given["launch_time"]
                    out = self.fly(node, customer)
                    clock = max(clock + launch, opens - out)
                    aloft[customer], delivery = (at, clock, out), clock + out
                else:
                    (first, takeoff, out), back = aloft.pop(customer), self.fly(customer, node)
                    clock = max(clock, takeoff + out + given["drone_service"][customer] + back)
                    final = at == len(stops) - 1 and vehicle["end"] is not None
                    if (
                        (first == at and self.rules != "agatz" and not station)
                        or (first == 0 and final and self.rules == "sacramento")
                        or not self.battery_lasts(customer, out, back, clock - takeoff, final)
                    ):
                        return None
                    clock, cost = clock + given["recovery_time"], cost + 0.1 * (out + back)
                    continue
                if delivery > closes + 1e-9 or set(self.amount("needs", customer, [])) - set(
                    vehicle["skills"]
                ):
                    return None
        in_time = clock <= min(given.get("shift", math.inf), vehicle["hours"][1])
        return (clock, cost) if in_time and self.has_room(vehicle, stops, tasks) else None

    def routes(self, customers, number=0):
        """Yield every way for one vehicle to serve these customers, feasible or not."""
        vehicle = self.vehicles[number]
        ends = [] if vehicle["end"] is None else [vehicle["end"]]
        for count in range(1 if vehicle["kind"] == "station" else len(customers) + 1):
            for driven in permutations(customers, count):
                stops = [vehicle["start"], *driven, *ends]
                flown = sorted(set(customers) - set(driven))
                spans = list(combinations_with_replacement(range(len(stops)), 2))
                for chosen in product(spans, repeat=len(flown)):
                    due = [[node] if node in driven else [] for node in stops]
                    for customer, (first, last) in zip(flown, chosen, strict=True):
                        due[first].append(customer)
                        due[last].append(customer)
                    for tasks in product(*(sorted(set(permutations(one))) for one in due)):
                        yield stops, [list(one) for one in tasks]

    def best_for(self, number):
        """Return a vehicle's least objective for each group of customers."""
        best = {(): 0}
        for size in range(1, len(self.customers) + 1):
            for group in combinations(self.customers, size):
                judged = filter(
                    None, (self.judge(*one, number) for one in self.routes(group, number))
                )
                values = (figures[self.given["objective"] == "cost"] for figures in judged)
                best[group] = min(values, default=math.inf)
        return best

    def left_out(self, unserved):
        """Return these customers' priorities, how many are 0, and their prizes; or None if one is
        required."""
        by_cost = self.given["objective"] == "cost"
        prizes = {node: self.amount("prizes", node, None) if by_cost else None for node in unserved}
        others = [node for node in unserved if prizes[node] is None]
        if others and not self.given.get("allow_unserved"):
            return None
        priorities = [self.amount("priorities", node, 1) for node in others]
        return sum(priorities), priorities.count(0), sum(filter(None, prizes.values()))

    def ranked_optimum(self):
        """Return the least unserved priority, then stops of priority 0, then objective; or None."""
        fleet = []
        for number, vehicle in enumerate(self.vehicles):
            fleet += [self.best_for(number)] * vehicle["count"]
        found = []
        for shares in product(range(-1, len(fleet)), repeat=len(self.customers)):
            owners = list(zip(self.customers, shares, strict=True))
            groups = [
                tuple(node for node, its in owners if its == one) for one in range(-1, len(fleet))
            ]
            values = [best[group] for best, group in zip(fleet, groups[1:], strict=True)]
            if (lost := self.left_out(groups[0])) and max(values) < math.inf:
                value = sum(values) + lost[2] if self.given["objective"] == "cost" else max(values)
                found.append([float(lost[0]), lost[1], float(value)])
        return min(found, default=None)

    def optimum(self):
        """Return the least objective, or None if there is no plan."""
        return (self.ranked_optimum() or [None])[-1]


def write(path, rows):
    path.write_text("[\n" + ",\n".join(map(json.dumps, rows)) + "\n]\n")


if __name__ == "__main__":
    sizes = {seed: 3 if seed < 60 else 4 for seed in range(100)}
    write(
        STORED,
        [[seed, size, Day(*random_case(seed, size)).optimum()] for seed, size in sizes.items()],
    )
    sizes = {seed: 3 if seed < 100 else 4 for seed in range(120)}
    write(
        STORED_MIXED,
        [
            [seed, size, Day(*mixed_case(seed, size)).ranked_optimum()]
            for seed, size in sizes.items()
        ],
    )
