# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Does the paper hold? The claim ledger
# We list what the paper [(Khan et al. 2025)](../book/references.bib#khan2025energy) claims, and test each claim at this
# page's parameters. A rule turns our numbers into a verdict, and nobody types one. The paper came without code, and we had only the text
# of [its revision with AP activation](introduction.py). So a claim that *fails* is one that we could not reproduce, which need not be the paper's fault.
#
# <blockquote class="tip">
#
# **What you will learn**
#
# - How a sentence in a paper becomes a test.
# - Which claims hold, with the paper's value beside ours.
# - Why few random networks give no verdict.
#
# </blockquote>
#
# Look up a symbol in the [notation](../book/notation.md), and a word in the [glossary](../book/glossary.md).

# %% tags=["parameters", "hide-input"]
aps = 100
users = 40
sum_se_target = 100

# %% tags=["hide-input"]
import pandas as pd

import dmimo
from dmimo.companion import (
    chapter_axes,
    chapter_parameters,
    escape,
    ledger,
    ledger_notes,
    offer_csv,
    rules,
    say,
    show_entries,
    show_summary,
    tally,
)

parameters = chapter_parameters(globals())
axes = chapter_axes(globals())

# %% [markdown]
# ## The main claims
# The paper's abstract and conclusion rest on these. An AP is an access point. Each line leads to its evidence.

# %%
entries = list(ledger(parameters=parameters, vary=axes).values())
show_summary(entries)

# %% tags=["hide-input"]
say(f"""
    **{tally(entries)}** Most are details, so the count is no grade.
    `dmimo claims` prints the same ledger, and takes `--set`. {escape(" ".join(ledger_notes(entries)))}
""")
table = pd.json_normalize([entry.to_dict() for entry in entries])
offer_csv(table.drop(columns="checks"), "claims.csv")

# %% [markdown]
# ## How a verdict is reached
# A *drop* is one random network, and every scheme solves the same drops. As in the paper, a drop *scores* zero in energy efficiency (EE) if it misses the target
# for the sum of spectral efficiencies (SE), or if more than 10% of its users miss their own floor. Brackets hold 95% intervals.
#
# Claims on the algorithm rest on the paper's method, [as printed and finished](rounding.py). Claims on the schemes rest on the answer that their figure shows:
# by default the best that we have, with our search. A note says where the verdict changes with the finished algorithm, or without the zeros.
# At Table II it also says where it changes under [another reading](assumptions.py) of the paper.
#
# A claim has one or more *checks*, and each follows one of four rules. Their tolerances were fixed before the results were computed, though early trials had shown rough sizes.
# We later changed how checks combine, how many drops they need, and that a wide interval gives no verdict. Where we changed the test of a single claim, that claim says so.

# %% tags=["hide-input"]
say("\n".join(f"- **{name}.** {text}" for name, text in rules.RULES.items()))
say(rules.COMBINATION)

# %% [markdown]
# ## The method: Section IV
# Each claim opens to its evidence. The [errata](errata.py) explain what a note refers to.

# %% tags=["hide-input"]
show_entries(entries, "Section IV")

# %% [markdown]
# ## Averages, convergence and rounding: Figures 2 to 5

# %% tags=["hide-input"]
show_entries(entries, "Section V", "Figure 2", "Figure 3", "Figure 4", "Figure 5")

# %% [markdown]
# ## The schemes side by side: Figures 6 to 8

# %% tags=["hide-input"]
show_entries(entries, "Figure 6", "Figure 7", "Figure 8")

# %% [markdown]
# ## Watts and the trade-off: Figures 9 to 12

# %% tags=["hide-input"]
show_entries(entries, "Figure 9", "Figure 10", "Figure 11", "Figure 12")

# %% [markdown]
# **Take-away.** A verdict belongs to a claim, a rule and a set of parameters together. Read the numbers behind it.
#
# ## Exercises
# ### Exercise: Derive
#
# A share $q$ of the drops scores $x$, and the rest score zero. Derive the standard deviation of the score.
# With $x = 4.5$ Mbit/J and $q = 0.9$, how many drops give a 95% interval of ±0.02 Mbit/J?

# %% [markdown]
# #### Solution

# %% [markdown]
# The mean is $qx$ and the mean square $qx^2$, so the variance is $q(1 - q)x^2$. With $n$ drops the interval is
# $\pm 1.96\,x\sqrt{q(1 - q)/n}$. Solve for $n$:

# %%
print(f"{(1.96 * 4.5 / 0.02) ** 2 * 0.9 * 0.1:,.0f} drops")

# %% [markdown]
# ### Exercise: Predict, then compute
#
# The paper finds that rounding at 0.5 loses almost nothing. On one drop, predict what rounding does to the EE itself,
# and what it does to the score. Then compute both.

# %% [markdown]
# #### Solution

# %% [markdown]
# The EE moves little if few links are fractional. The score stays with it if the rounded answer still meets the
# targets, and is zero otherwise, however small the miss.

# %%
solution = dmimo.solve(
    dmimo.draw_network(parameters), parameters.replace(rounding="finish")
)
for stage, answer in {
    "relaxed": solution.relaxed,
    "as printed": solution.thresholded,
    "finished": solution,
}.items():
    ee, score = answer.ee_mbit_per_joule, answer.ee_scored
    print(f"{stage:>10}: SE {answer.sum_se:.2f}, EE {ee:.2f}, score {score:.2f}")

# %% [markdown]
# ### Exercise: Explore
#
# How many drops does a verdict need? Judge the claims on Figure 9 with 5 drops and with 12. Can few drops make a claim fail?

# %% [markdown]
# #### Solution

# %% [markdown]
# Five drops give no verdict. *Value* and *Small* fail only if a whole interval is far off, which is rare with few drops.

# %%
for count in (5, 12):
    few = ledger("figure9", parameters=parameters.replace(drops=count), vary=axes)
    print(count, {name: entry.verdict.label for name, entry in few.items()})
