"""Seeded projects that use every feature, and are small enough to enumerate."""

from random import Random

from scheduler import Project
from tests.scheduler.enumeration import HORIZON

OBJECTIVES = ["duration", "cost", "levelling"]
# Starts on a Thursday, with a holiday on the Tuesday after, so that elapsed lags cross days off.
CALENDAR = {"start": "2027-03-04", "holidays": ["2027-03-09"]}
PRODUCTIVITIES = [
    {"kind": "linear"},
    {"kind": "power", "exponent": 0.5},
    {"kind": "power", "exponent": 0.8},
    {"kind": "table", "output": [1, 2.5, 2.8]},
]


def random_project(seed, *, objectives=None, deadline=None):
    """Some have no schedule. Unless duration leads, a deadline keeps every schedule within the enumeration's reach."""
    random = Random(seed)
    names = list("abcd"[: random.choice([3, 3, 4])])
    objectives = objectives or (OBJECTIVES if random.random() < 0.5 else random.sample(OBJECTIVES, 3))
    if deadline is None and (objectives[0] != "duration" or random.random() < 0.2):
        deadline = random.randint(HORIZON - 3, HORIZON - 1)
    activities = [_activity(random, name, names) for name in names]
    with_choice = [activity["id"] for activity in activities if len(activity["methods"]) > 1]
    grouped = len(with_choice) > 1 and random.random() < 0.5
    data = {
        "name": f"Random project {seed}",
        "objectives": objectives,
        "indirect_cost_per_day": random.choice([0, 15, 100]),
        "cost_basis": random.choice(["paid", "paid", "quota"]),
        "productivity": random.choice(PRODUCTIVITIES),
        "calendar": CALENDAR if random.random() < 0.6 else None,
        "deadline": deadline,
        "resources": _resources(random),
        "activities": activities,
        "links": [_link(random, a, b) for i, a in enumerate(names) for b in names[i + 1 :] if random.random() < 0.5],
        "method_groups": [{"id": "typical", "activities": with_choice[:2]}] if grouped else [],
        "setup_costs": {random.choice(["m1", "m2"]): random.choice([20, 150])} if with_choice else {},
    }
    return Project.from_data(data)


def _resources(random):
    def limit(low, high, rising=False):
        if random.random() < 0.6:
            return random.randint(low, high)
        amounts = [random.randint(low - 1, high), random.randint(low, high)]
        first, second = sorted(amounts) if rising else amounts
        return [{"from": 0, "amount": first}, {"from": random.randint(1, 4), "amount": second}]

    own_curve = random.choice([None, None, *PRODUCTIVITIES[:2]])
    return [
        {"id": "labourer", "kind": "renewable", "price": 18, "capacity": limit(2, 4)},
        {"id": "carpenter", "kind": "renewable", "price": 22.5, "capacity": limit(2, 3), "productivity": own_curve},
        {"id": "crane", "kind": "renewable", "price": 40, "capacity": limit(1, 1)},
        {"id": "concrete", "kind": "consumable", "price": 3, "supply": random.choice([None, limit(3, 10, True)])},
        {"id": "forms", "kind": "reusable", "price": 2, "stock": limit(2, 4)},
    ]


def _activity(random, name, names):
    methods = [_method(random, f"m{number}", names) for number in range(1, random.choice([2, 3]))]
    activity = {"id": name, "methods": methods}
    match random.randrange(14):
        case 0:
            activity["earliest_start"] = random.randint(1, 3)
        case 1:
            activity["deadline"] = random.randint(3, 7)
        case 2:
            activity["fixed"] = {"start": random.randint(0, 4)}
        case 3:
            activity["fixed"] = {"method": methods[-1]["id"], "duration": methods[-1].get("duration", 3)}
    return activity


def _method(random, method_id, names):
    trades = random.sample(["labourer", "carpenter"], random.choice([1, 1, 2]))
    method = {"id": method_id, "totals": {}}
    if random.random() < 0.25:
        method["duration"] = random.randint(0, 2)
        method["crew"] = {trade: random.randint(1, 2) for trade in trades if method["duration"]}
    else:
        method["totals"] = {trade: random.choice([0.6, 1.5, 2, 3, 3.5, 4]) for trade in trades}
        if random.random() < 0.3:
            method[random.choice(["min_crew", "max_crew"])] = {trades[0]: 2}
        if random.random() < 0.15:
            method["productivity"] = random.choice(PRODUCTIVITIES)
    if random.random() < 0.4:
        method["totals"]["concrete"] = random.choice([1.5, 2, 3])
    if random.random() < 0.25:
        method["equipment"] = {"crane": 1}
    if random.random() < 0.35:
        until = random.choice([None, *names])
        method["holds"] = [{"resource": "forms", "amount": random.choice([1, 1.5, 2]), "until": until}]
    return method


def _link(random, predecessor, successor):
    link = {
        "from": predecessor,
        "to": successor,
        "type": random.choice(["FS", "FS", "FS", "SS", "FF", "SF"]),
        "min_lag": random.choice([0, 0, 0, 1, 2, -1]),
        "elapsed": random.random() < 0.3,
    }
    if random.random() < 0.25:
        link["max_lag"] = link["min_lag"] + random.randint(0, 2)
    return link
