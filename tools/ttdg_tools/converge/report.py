"""What a study prints, draws and writes."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from ..analysis.distance import FIELD_ENERGY, Distance
from ..messages import ToolError
from ..plots.drawing import label_seconds, legend_below, new_figure, plain, save
from ..studies.jobs import Job
from ..tables import figures, format_table, percent
from .climb import Candidate, Ending, Search
from .deck import StudiedDeck
from .estimate import Change, Estimate
from .resolution import Kind, as_it_is, options_of
from .trials import Trials, scheme_of, splits

PICTURE, SETTINGS = "converge.png", "converged.opts"
LEAST_DRAWN = 1e-7
UNRELIABLE = 0.3  # above this, two runs need have little to do with each other


def subject(trials: Trials, job: Job) -> str:
    columns = trials.compared(job)
    return "the field energies" if columns == job.history.matching(FIELD_ENERGY) else ", ".join(columns)


def tell_of_light(trials: Trials, job: Job) -> None:
    if drowned := trials.drowned(job):
        print(
            f"Left out, as no stronger than the fast light that the split step damps: {', '.join(drowned)}. "
            "To include them, name them in --columns."
        )


def draw_distances(axes: Axes, curves: Sequence[tuple[str, Distance]]) -> None:
    """Each curve is the worst so far."""
    for label, distance in curves:
        axes.plot(distance.time, np.maximum(np.maximum.accumulate(distance.error), LEAST_DRAWN), label=plain(label))
    top = max((distance.worst for _, distance in curves), default=1)
    axes.set(yscale="log", xlabel="time", ylim=(max(1e-4 * top, LEAST_DRAWN), 2 * max(top, LEAST_DRAWN)))


def describe(deck: StudiedDeck, own: Job, change: Change) -> str:
    before, after, kind = as_it_is(deck), change.resolution, change.factor.kind
    if kind is Kind.CELLS:
        return f"{before.cells[change.factor.axes[0]]} to {after.cells[change.factor.axes[0]]}"
    if kind is Kind.BOX:
        return f"{np.mean([after.widths[axis] for axis in change.factor.axes]):.2f} times as wide"
    if kind is Kind.STEP and change.job:
        return f"{own.summary['steps']} to {change.job.summary['steps']} steps"
    return f"{after.train:g} times" if kind is Kind.TRAIN else ""


def report_estimate(trials: Trials, estimate: Estimate) -> None:
    own, whole = estimate.job, estimate.whole
    measured = [(change, change.distance) for change in estimate.changes if change.distance]
    if not measured:
        raise ToolError("no change could be tried, so there is no estimate")
    figure, (curves, bars) = new_figure(2, f"{trials.deck.path.name}: an error of about {percent(whole.worst)}")
    draw_distances(curves, [(change.factor.label, distance) for change, distance in measured])
    curves.set(ylabel="largest relative change so far")
    labels = [plain(change.factor.label.removeprefix("the ")) for change, _ in measured]
    bars.barh(labels, [100 * change.error for change, _ in measured], color=[line.get_color() for line in curves.lines])
    bars.set(xlabel="its part of the error, %", ylim=(len(labels) - 0.4, -0.6))
    legend_below(figure, curves.lines)
    save(figure, trials.folder / PICTURE)

    rows = [
        [change.factor.label, describe(trials.deck, own, change)]
        + (
            [percent(found.worst), found.column, percent(change.error)]
            if (found := change.distance)
            else ["not known", change.remark, ""]
        )
        for change in estimate.changes
    ]
    print(format_table(["what", "changed", "difference", "worst in", "its part of the error"], rows), end="\n\n")
    tell_of_light(trials, own)
    if whole.worst > UNRELIABLE:
        print("An error of this size can only be told roughly.")
    if whole.worst > 0.01:
        print(f"The deck is right to 1% up to t = {whole.holds_until(0.01):g}; --to 0.01 looks for better settings.")
    unknown = [change.factor.label for change in estimate.changes if not change.distance]
    but = f", apart from that of {' and '.join(unknown)}" if unknown else ""
    print(f"Estimated error of the deck in {subject(trials, own)}: {percent(whole.worst)}{but}.")


def write_settings(path: Path, comment: Sequence[str], options: dict[str, str]) -> None:
    quoted = {name: f'"{value}"' if " " in value else value for name, value in options.items()}
    lines = [*(f"# {line}" for line in comment), *(f"-{name} {value}" for name, value in quoted.items())]
    path.write_text("\n".join(lines) + "\n")
    print(f"wrote {path}")


def chosen_options(deck: StudiedDeck, best: Candidate) -> dict[str, str]:
    """Those that repeat the run, but for any that would change nothing."""
    options = options_of(deck, best.resolution) | scheme_of(best.job, "integrator", "flux", "field_flux")
    if options["integrator"] == "split":
        options["flux"] = "auto"  # which overrides the deck's
    idle = [name for name in ("dt", "cfl") if options[name] == deck.options.get(name, "auto")]
    idle += [] if splits(best.job) else ["step_accuracy"]
    idle += [name for name in options if name.endswith("tt_accuracy") and options.get("solver") == "full"]
    return {name: value for name, value in options.items() if name not in idle}


def report_search(search: Search, ending: Ending) -> None:
    trials, best = search.trials, search.best
    assert best
    deck, until = trials.deck, search.holds_until(best)
    figure, (costs, curves) = new_figure(2, f"{deck.path.name}: the search for {percent(search.goal)}")
    for label, style, group in (
        ("climbing", "o-", search.rounds),
        ("trimming", "x", search.trimmed),
        ("found", "k*", [best]),
    ):
        errors = [max(each.distance.worst, LEAST_DRAWN) for each in group]
        costs.loglog([each.job.seconds for each in group], errors, style, label=label)
    costs.set(xlabel="seconds in the time loop", ylabel="distance from finer runs")
    label_seconds(costs)
    draw_distances(curves, [("found", best.distance)])
    curves.set(ylabel="the result's largest distance so far")
    curves.set_ylim(search.goal / 1000, 2 * max(search.goal, best.distance.worst))
    for axes in costs, curves:
        axes.axhline(search.goal, color="k", linestyle="--", label="goal")
    legend_below(figure, costs.lines)
    save(figure, trials.folder / PICTURE)

    what = f"{subject(trials, best.job)} within {percent(search.goal)}"
    finer = "a run that is finer in everything" if best.reference else "runs that are finer in one thing each"
    if ending is Ending.REACHED:
        claim = f"These settings give {what}: they are {percent(best.distance.worst)} from {finer}."
    elif until > deck.t_end / 20:
        claim = f"These settings give {what} only up to t = {until:g}, judged by {finer}: {ending.value}."
    else:
        raise ToolError(f"no settings were found that give {what}, even at first: {ending.value}")
    if not best.reference and until == best.distance.time[-1]:
        claim = f"These settings seem to give {what}, judged by {finer}, but had no last check: {ending.value}."

    options = chosen_options(deck, best)
    given = " ".join([deck.path.name, *deck.given])
    write_settings(trials.folder / SETTINGS, [f"To be given after: {given}", claim], options)
    print(*(f"  -{name} {value}" for name, value in options.items()), sep="\n")
    tell_of_light(trials, best.job)
    print(
        f"The run takes {figures(best.job.summary['wall_seconds'])} s, and the search took {figures(trials.spent)} s."
    )
    print(claim)
