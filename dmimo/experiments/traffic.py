"""A day of varying traffic: what sleeping APs and re-association save against a network planned for the peak."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from dmimo.experiments.study import Table
from dmimo.model.arrays import Bools, Ints
from dmimo.model.network import Network
from dmimo.model.propagation import draw_network
from dmimo.model.solution import Solution
from dmimo.model.streams import Quantity, random_stream
from dmimo.optimize.problem import Problem, make_problem
from dmimo.optimize.solve import score_answer, solve
from dmimo.optimize.solvers import load_built_in
from dmimo.parameters import Parameters

# Our assumption, and not a measurement: the share of the peak's users who are active in each hour from midnight.
PROFILE = (
    *(0.60, 0.45, 0.30, 0.20, 0.15, 0.15, 0.20, 0.30, 0.45, 0.55, 0.65, 0.70),
    *(0.75, 0.75, 0.75, 0.75, 0.80, 0.85, 0.90, 0.95, 1.00, 1.00, 0.90, 0.75),
)
PLANNED = "planned"
POLICIES = (PLANNED, "sleep", "re-associate", "both")
SOLVER = "search"
DROPS = 100


@dataclass(frozen=True, eq=False)
class _Planned(Problem):
    """Fully Static on the links of a plan, which leaves only the powers to choose."""

    links: Bools

    @cached_property
    def allowed(self) -> Bools:
        return self.links


def simulate_day(parameters: Parameters, profile: tuple[float, ...] = PROFILE) -> pd.DataFrame:
    """One row for each hour and policy on the parameters' drop, whose users and sum target are those of the peak.

    In each hour a random share of the users is active, and the sum target shrinks in proportion. Users keep their
    places and their pilots. Every policy controls the powers anew, and none pays for the links of absent users.
    """
    parameters = parameters.replace(idle_aps=True)
    network = draw_network(parameters)
    plan = solve(network, parameters, solver=SOLVER)
    rows = []
    for hour, share in enumerate(profile):
        count = max(1, round(share * parameters.users))
        present = np.sort(random_stream(parameters, Quantity.TRAFFIC, hour).permutation(parameters.users)[:count])
        now = parameters.replace(sum_se_target=parameters.sum_se_target * count / parameters.users)
        for policy, solution in zip(POLICIES, _operate(network, now, plan, present), strict=True):
            rows.append(
                {
                    "drop": parameters.drop,
                    "hour": hour,
                    "policy": policy,
                    "users": count,
                    "feasible": solution.status == "feasible",
                    "power_w": sum(solution.power_w.values()),
                    "sum_se": solution.sum_se,
                    "links": int(solution.association.sum()),
                    "active_aps": int(solution.active.sum()),
                }
            )
    return pd.DataFrame(rows)


def _operate(network: Network, parameters: Parameters, plan: Solution, present: Ints) -> tuple[Solution, ...]:
    """The answers of the :data:`POLICIES` in one hour."""
    everywhere = Network(network.gain_db[:, present], pilots=plan.pilots[present])
    on_plan = Network(everywhere.gain_db[plan.active], pilots=everywhere.pilots)
    static = make_problem(on_plan, parameters, scheme="fully-static")
    links = plan.association[plan.active][:, present]
    held = _Planned(static.network, static.channel, static.parameters, static.scheme, links)
    answer = load_built_in(SOLVER).solve(held)
    return (
        score_answer(held, replace(answer, active=np.ones(on_plan.aps, dtype=bool))),
        score_answer(held, replace(answer, active=links.any(axis=1))),
        solve(on_plan, parameters, scheme="no-activation", solver=SOLVER),
        solve(everywhere, parameters, solver=SOLVER),
    )


def simulate_days(parameters: Parameters, drops: int) -> pd.DataFrame:
    """:func:`simulate_day` on each of the first drops."""
    return pd.concat([simulate_day(parameters.replace(drop=drop)) for drop in range(drops)], ignore_index=True)


DAYS = Table(name="traffic", title="A day of varying traffic", compute=lambda: simulate_days(Parameters(), DROPS))


def comparable_hours(rows: pd.DataFrame) -> pd.DataFrame:
    """The hours in which every policy meets every target, so that none saves energy by serving less than is asked."""
    return rows[rows.groupby(["drop", "hour"])["feasible"].transform("all")]


def daily_energy(rows: pd.DataFrame) -> pd.DataFrame:
    """For each drop and policy: ``kwh`` and ``saved_kwh`` over the comparable hours, and the ``missed_hours`` of all."""
    by = ["drop", "policy"]
    days = (~rows["feasible"]).groupby([rows[name] for name in by], sort=False).sum().to_frame("missed_hours")
    totals = comparable_hours(rows).groupby(by).agg(kwh=("power_w", "sum"), se_hours=("sum_se", "sum"))
    days = days.join(totals).fillna(0).reset_index()
    days["kwh"] /= 1000
    planned_kwh = days["kwh"].where(days["policy"] == PLANNED).groupby(days["drop"]).transform("max")
    return days.assign(saved_kwh=planned_kwh - days["kwh"])
