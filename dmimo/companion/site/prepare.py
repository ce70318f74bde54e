"""What a build does before any notebook runs: check the stored rows, compile, and solve the paper's figures."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from dmimo.companion.studies.catalogue import check_stored, studies, work_needed
from dmimo.companion.studies.paper_figures import CHAPTERS
from dmimo.errors import InputWarning
from dmimo.experiments.cache import Cache
from dmimo.experiments.running import duration, run_jobs, tell
from dmimo.optimize.solvers import load_built_in
from dmimo.parameters import Parameters


def prepare(
    chapters: Sequence[str], parameters: Parameters, vary: Mapping[str, list[Any]], compiled: Callable[[], object]
) -> None:
    """Get ready for the chapters with these names. ``compiled`` waits for the process that compiles Algorithm 1."""
    for name in vary.keys() - {axis for study in studies() for axis in study.axes}:
        message = f"no figure of the paper has the axis {name}, so --vary {name} changes none. dmimo sweep can vary it."
        warnings.warn(message, InputWarning, stacklevel=1)
    figures = [figure for chapter in chapters for figure in CHAPTERS.get(chapter, ())]
    jobs, seconds = work_needed(parameters, vary=vary, names=figures)
    if figures:
        if jobs:
            tell(f"The paper's figures need {len(jobs):,} solves, which take about {duration(seconds)}.")
        else:
            tell("The paper's figures need no solves: their results are stored or cached.")
        if stale := check_stored(figures):  # a changed model is no error: each caption says what was computed instead
            advice = "dmimo reproduce renews them"
            tell(f"warning: {len(stale)} stored cases failed their check; {advice}. First: {stale[0]}")
    if len(chapters) > 1:  # or their kernels would do the same work side by side
        load_built_in("search")
        compiled()
        run_jobs(jobs, Cache(), progress=bool(jobs))
