# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # What does a day of varying traffic save?
# A network is planned for its busiest hour, and spends most of the day below it. How many kilowatt-hours (kWh) does it
# save if its access points (APs) may sleep, and how many if it chooses its links again?
#
# <blockquote class="note">
#
# **Beyond the paper**
#
# The paper names varying traffic as future work. This experiment is ours, with its model and our solver `search`.
#
# </blockquote>
#
# <blockquote class="tip">
#
# **What you will learn**
#
# - How to compare ways of running a network without rewarding one that serves less.
# - What sleeping APs and re-association save, each alone and together.
# - How much of that is left if sleep and waking cost energy.
#
# </blockquote>
#
# Look up a symbol in the [notation](../book/notation.md), and a word in the [glossary](../book/glossary.md).

# %% tags=["parameters", "hide-input"]
users = 40
sum_se_target = 100
drops = None

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np

import dmimo
from dmimo.companion import chapter_parameters, offer_csv, say, show_table, traffic
from dmimo.experiments import summarize
from dmimo.model import power_prices
from dmimo.plots import plot_means

parameters = chapter_parameters(globals())

# %% [markdown]
# ## The day
# We made up the traffic profile and the cost of waking, and every saving below depends on them. Put your own here, or a
# [network file](../book/manual/network_files.md) with its `ap_w` and `user_se_target`. With a file, set
# `sum_se_target` in the first cell to the demand of your peak hour.

# %%
file = None  # or "my_site.csv"; without one, each day has a new random network
profile = traffic.PROFILE  # or a list: the share of users who are active in each hour
waking_minutes = traffic.WAKING_MINUTES  # waking an AP costs as much as this time on

network = dmimo.load_network(file, parameters) if file else None
rows = traffic.day_rows(parameters, network, profile, waking_minutes)

# %% tags=["hide-input"] mystnb={"image": {"alt": "The share of active users in each hour of the day."}}
ax = plt.subplots(figsize=(5, 2.4))[1]
ax.bar(range(len(profile)), 100 * np.array(profile), color="C0")
ax.set(xlabel="Hour of the day", ylabel="Active users [% of peak]")
plt.show()
say(f"""
    **The profile.** At 100%, all {(network or parameters).users} users are active, and their sum spectral efficiency (SE)
    must reach {parameters.sum_se_target:g} bit/s/Hz. In other hours we draw the active users at random, at least one, and
    that target shrinks in proportion. Users keep their own targets, places and pilots.
""")

# %% [markdown]
# ## Four ways to run the network
# We first solve [problem (15)](problem.py#equation-15) with all users. That answer is the *plan*. Then we run the day
# under four policies.
#
# | Policy | APs that are on | Links |
# |---|---|---|
# | Planned | the plan's | the plan's |
# | Sleep | those with an active user | the plan's |
# | Re-associate | the plan's | chosen each hour, among those APs |
# | Both | chosen each hour | chosen each hour |
#
# Every policy sets its transmit powers each hour for the highest energy efficiency (EE), and an absent user's links cost
# nothing. Each day runs twice, each time with its own plan: with *free* sleep and waking, as in the paper, and *charged*
# for both.
#
# An hour counts only if every run of it meets every target, so nobody saves by serving less. A day whose plan misses a
# target does not count at all: such a plan piles on links in vain, and would be too easy to beat.


# %%
def counted_hours(rows):
    """The hours that count, with the kWh that each policy uses and saves in them."""
    is_met = (rows["status"] == "feasible") & rows["has_plan"]
    hours = rows[is_met.groupby([rows["drop"], rows["hour"]]).transform("all")]
    same_hour = [hours["is_charged"], hours["drop"], hours["hour"]]
    kwh = hours["power_w"] / 1000
    planned = kwh.where(hours["policy"] == "planned").groupby(same_hour)
    return hours.assign(kwh=kwh, saved_kwh=planned.transform("max") - kwh)


hours = counted_hours(rows)

# %% tags=["hide-input"] mystnb={"image": {"alt": "Mean power drawn in each hour of the day, with one curve for each of the four policies."}}
labels = {policy: policy.capitalize() for policy in traffic.POLICIES}
free, day_count = hours[~hours["is_charged"]], hours["drop"].nunique()
planned = free[free["policy"] == "planned"]
if day_count:
    means = summarize(free, ["policy", "hour"], "power_w")
    ax = plot_means(means, "hour", "policy", labels=labels)
    ax.set(xlabel="Hour of the day", ylabel="Power drawn [W]", ylim=(0, None))
    ax.figure.legend(loc="outside upper center", ncols=2)
    plt.show()
    say(f"""
        **Power through the day, with free sleep.** The gap below *Planned* is what a policy saves. Days that
        count: {day_count} of {rows["drop"].nunique()}, with {len(planned) / day_count:.1f} of
        {len(profile)} hours on average. The curves are means over these, with 95% intervals where there are several.
    """)
else:
    say("**No hour counts**, so there is no saving to report. Lower the targets.")
offer_csv(rows, "traffic.csv")

# %% [markdown]
# ## What is left if sleep is not free?
# An AP that draws $P_{ap}$ when it is on draws $P_{sleep}$ (`sleep_w`) when it sleeps. Waking takes as much energy as
# $\tau$ hours on. So its price in one hour depends on the hour before:
#
# $$
# \text{price of being on} = P_{ap} - P_{sleep} + \begin{cases} \tau P_{ap} & \text{if it slept,} \\ 0 & \text{if not.} \end{cases}
# $$
#
# That is a price by AP, which the solver of *Both* takes as `ap_w`. No policy looks ahead to later hours.

# %% tags=["hide-input"]
asleep_w = traffic.charged(parameters, network).sleep_w
origin = f", {traffic.SLEEP_SHARE:.0%} of the cheapest AP's watts"
say(f"""
    In the charged runs, a sleeping AP draws {asleep_w:.3g} W{"" if parameters.sleep_w else origin}, and $\\tau$ is
    {waking_minutes:g} minutes. *Planned* pays for its sleeping APs too.
""")
by_day = hours.groupby(["is_charged", "policy", "drop"])[["kwh", "saved_kwh"]].sum()
saved = by_day["saved_kwh"].groupby(["is_charged", "policy"]).mean()
if day_count:
    days = by_day.reset_index().assign(status="feasible", ee_scored=1)
    each = summarize(days, ["is_charged", "policy"], "saved_kwh")
    margin = (each["high"] - each["mean"]).map(" ± {:.2f}".format, na_action="ignore")
    each["text"] = each["mean"].map("{:.2f}".format) + margin.fillna("").astype(str)
    table = each.pivot(index="policy", columns="is_charged", values="text")
    table = table.loc[list(labels)[1:]].rename(columns={False: "Free", True: "Charged"})
    show_table(table.rename(labels).rename_axis("Saved [kWh a day]"))
    used = by_day["kwh"].xs("planned", level="policy").groupby("is_charged").mean()
    say(f"""
        A number after ± is half of a 95% interval, and a negative saving is a loss. With free sleep, *Planned* uses
        {used[False]:.1f} kWh in the hours that count, and *Both* saves {saved[False, "both"] / used[False]:.0%} of it.
        The median day saves {by_day["saved_kwh"][False, "both"].median():.2f} kWh.
    """)


def what_is_left(policy):
    before, after = saved[False, policy], saved[True, policy]
    share = f", so {after / before:.0%} is left" if before > 0.01 and after >= 0 else ""
    return f"*{labels[policy]}* goes from {before:.2f} to {after:.2f} kWh a day{share}."


if not rows["is_charged"].any():
    say("The stored days have no charged runs. Set `use_stored=False` in `day_rows`.")
elif day_count:
    say(f"""
        **Take-away.** Once sleep and waking are charged, the saving of {what_is_left("sleep")} That of
        {what_is_left("both")} Re-association saves links, and moving a link is still free here.
    """)

# %% [markdown]
# Every policy maximises EE, as the paper does. [One that minimised watts](planning.py) could use less.
#
# ## Exercises
#
# ### Exercise
#
# An AP serves $n$ users in the plan, and in hour $h$ each is active with probability $q_h$. Derive the energy that free
# sleep saves in a day. Evaluate it as if each AP of the plan served one user.

# %% [markdown]
# #### Solution

# %% [markdown]
# The AP sleeps when all $n$ are absent, which has probability $(1 - q_h)^n$ if users are independent. It saves
# $P_{ap} \sum_h (1 - q_h)^n$ watt-hours. Taking $n = 1$ overstates the saving: a shared AP sleeps less often.

# %%
on_w = np.mean(power_prices(parameters, network).ap_w) + parameters.sleep_w
absent = 1 - planned["users"] / (network or parameters).users
if day_count:
    estimate = on_w * (planned["active_aps"] * absent).sum() / day_count / 1000
    print(f"estimate {estimate:.2f} kWh, simulated {saved[False, 'sleep']:.2f} kWh")

# %% [markdown]
# ### Exercise
#
# An AP will have no user for one hour. How much must waking cost before it is better to stay on?
#
# [Solve a quiet hour with costly sleep live](live.html?users=12&sum_se_target=30&sleep_w=0.5).

# %% [markdown]
# #### Solution

# %% [markdown]
# Sleep saves $P_{ap} - P_{sleep}$ for one hour, and waking costs $\tau P_{ap}$. They are equal at
# $\tau = 1 - P_{sleep} / P_{ap}$. Beyond that, the policy *Sleep* loses energy on every pause of one hour.

# %%
if on_w > 0:
    print(f"{60 * (1 - asleep_w / on_w):.0f} minutes, for an AP of {on_w:.3g} W")
