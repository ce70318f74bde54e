"""``dmimo sweep`` and ``dmimo plot``: from a grid of parameters to a table, and from the table to a figure."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from dmimo.cli import options
from dmimo.errors import InputError, InputWarning, RunError
from dmimo.files.inputs import check_input
from dmimo.files.output import FIGURE_ENDINGS, RESULT_ENDINGS, check_output, replacing, write_table
from dmimo.parameters import Parameters

EXIT_INTERRUPTED = 130
SUMMARY_HEADER = b"method,mean,low,high,drops,feasible_share,failures"

JobsOption = Annotated[
    int | None, typer.Option(min=1, max=1024, metavar="N", help="Worker processes. By default, one for each core.")
]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Solve on the Dask cluster of this scheduler.")
]


@contextmanager
def resumable() -> Iterator[None]:
    """Answer Ctrl-C with how to go on."""
    try:
        yield
    except KeyboardInterrupt:
        print("Interrupted. Finished solves are kept: run the same command to go on.", file=sys.stderr)
        raise typer.Exit(EXIT_INTERRUPTED) from None


def sweep(
    out: Annotated[Path, typer.Option(metavar="FILE", help="The table to write: .csv or .parquet.")],
    network: Annotated[
        Path | None, typer.Argument(metavar="[NETWORK]", help="Gains of one network or a stack. By default, our drops.")
    ] = None,
    vary: options.VaryOption = None,
    scheme: Annotated[list[str] | None, typer.Option(metavar="S", help="Repeatable. By default, joint.")] = None,
    solver: Annotated[
        list[str] | None, typer.Option(metavar="S", help="Ours by name, or yours as file.py:function. Repeatable.")
    ] = None,
    repair: Annotated[bool, typer.Option("--repair", help="Round and mend your solver's answers as ours are.")] = False,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    sets: options.SetOption = None,
    params: options.ParamsOption = None,
    variable: options.VariableOption = None,
    axes: options.AxesOption = None,
    unit: options.UnitOption = None,
    over_noise_dbm: options.OverNoiseOption = None,
) -> None:
    """Solve a grid of parameters, and write one row for each point, scheme, solver and drop."""
    settings, grid = options.read_settings(sets, params), options.read_vary(vary)
    layout = options.file_layout(network, variable, axes, unit, over_noise_dbm)
    file = check_output(out, RESULT_ENDINGS, inputs=(network, params))
    networks, parameters = options.read_networks(network, settings, layout) if network else (None, None)

    from dmimo.experiments.study import first_valid_point
    from dmimo.experiments.sweep import sweep as run

    mixed = [name for name, values in grid.items() if len({isinstance(value, str) for value in values}) > 1]
    as_text = dict.fromkeys(mixed if file.suffix.lower() == ".parquet" else (), str)  # it cannot mix 0.5 and "random"
    with resumable():
        table = run(
            parameters or Parameters(**first_valid_point(settings, grid)),
            vary=grid,
            schemes=scheme or "joint",
            solvers=solver or None,
            networks=networks,
            repair=repair,
            jobs=jobs,
            scheduler=scheduler,
            save=lambda table: write_table(table.astype(as_text), file),
        )
    print(f"Wrote {len(table):,} rows to {file}.")
    if (table["status"] == "solver_failed").all():
        raise RunError("the solver failed in every row.")


def plot(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table that dmimo sweep wrote.")],
    out: Annotated[Path, typer.Option(metavar="FIGURE", help="The figure to write: .pdf, .eps, .svg or .png.")],
    table: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The summary to write. By default, FIGURE-summary.csv.")
    ] = None,
    x: Annotated[str | None, typer.Option(metavar="NAME", help="The varied parameter on the horizontal axis.")] = None,
    value: Annotated[str, typer.Option(metavar="COLUMN", help="The column to average.")] = "ee_scored",
    baseline: Annotated[
        str | None, typer.Option(metavar="METHOD", help="What paired differences subtract. By default, joint.")
    ] = None,
    label: Annotated[
        list[str] | None, typer.Option(metavar="METHOD=TEXT", help="A method's text in the legend. Repeatable.")
    ] = None,
) -> None:
    """Draw a sweep for an IEEE column, and write its means, intervals and paired differences beside it."""
    figure_file = check_output(out, FIGURE_ENDINGS, inputs=(check_input(file),))
    table_file = check_output(
        table or figure_file.with_name(f"{figure_file.stem}-summary.csv"), RESULT_ENDINGS, inputs=(file,)
    )
    if table is None and table_file.exists():
        with table_file.open("rb") as old:
            if SUMMARY_HEADER not in old.readline(10_000):
                raise InputError(f"{table_file} exists, and dmimo plot did not write it. Name another with --table.")
    labels = dict(text.partition("=")[::2] for text in label or ())
    if not all(labels.values()):
        raise InputError("--label needs a method and its text, as in --label joint=Baseline.")

    from dmimo.experiments.comparison import compare, read_sweep

    summary = compare(read_sweep(file, value), value=value, baseline=baseline)

    from dmimo.plots.column import column_figure, save_column

    figure = column_figure(summary, x=x, value=value, labels=labels)
    with replacing(figure_file) as draft:
        save_column(figure, draft)
    write_table(summary, table_file)
    shown = summary.drop(columns=["baseline", "failures", "rules_broken"], errors="ignore")
    print(shown.to_string(index=False, float_format="{:.4g}".format, na_rep=""))
    if "baseline" in summary:
        print(f"Differences are in {value}, less that of {summary['baseline'][0]} on the same drop.")
    for column, what in (("failures", "failed, and no mean includes them"), ("rules_broken", "broke a rule on links")):
        for method, count in summary.groupby("method", sort=False)[column].sum().items():
            if count:
                warnings.warn(f"{count} solves of {method} {what}; see {column}.", InputWarning, stacklevel=1)
    print(f"Wrote {figure_file} and {table_file}.")


COMMANDS = (sweep, plot)
