"""What each phase of an iteration did, in a sentence with this run's numbers."""

import math

from explorer.core.geometry.area import Area
from explorer.core.geometry.slices import Plane
from explorer.core.record.step import Step
from explorer.core.space.point import Point, format_point
from explorer.ui.kit.words import counted, explained, number, told_apart
from explorer.ui.model.run import Run, size_of
from explorer.ui.pictures.view_state import ViewState, faces, knows_all_faces

_PHASE_TITLES = {
    "area": "Build the area",
    "sample": "Sample",
    "rays": "Cast rays",
    "simulate": "Simulate",
    "select": "Select",
}
_MOST_LISTED = 6
_VERDICTS = {
    "met": "Its observations show the limits met.",
    "violated": "Its observations show a limit violated.",
    "undecided": "Whether it meets the limits is undecided.",
}


def caption_html(view: ViewState) -> str:
    if not view.cursor or (view.phase == "select" and not view.by_phase):
        return explained(summary(view))
    return f"<b>{_PHASE_TITLES[view.phase]}.</b> {explained(narrate(view))}"


def named_points(view: ViewState) -> list[Point]:
    """The points that the caption names, besides the answer."""
    step = view.step
    if step and view.phase == "sample":
        return _listed(step)
    is_compared = step and view.phase == "select" and not view.scheme_answers
    return [step.previous_best] if step and is_compared else []


def narrate(view: ViewState) -> str:
    """The sentence for the phase on show."""
    run, cursor, phase, step = view.run, view.cursor, view.phase, view.step
    if step is None:
        start = format_point(run.problem.region.start)
        return f"The search starts at {start}. Nothing is simulated yet."
    if phase == "area":
        return _joined(_skipped(run, cursor), _area(step, _face_count(view)))
    if phase == "select":
        return _select(view, step)
    if phase == "simulate":
        return _joined(_simulate(step), _failed(step))
    return _sample(step) if phase == "sample" else _rays(step)


def summary(view: ViewState) -> str:
    """A whole iteration in brief. The scheme's own reason comes first."""
    run, cursor, step = view.run, view.cursor, view.step
    if step is None:
        return narrate(view)
    source = f" from an area of {size}" if (size := _size(step.area)) else ""
    drew = f"Sampled {counted(len(step.new), 'new point')}{source}"
    if not step.new:
        drew = "Sampled nothing new"
    spent = f"{counted(step.spent, 'observation')} on {counted(len(step.observations), 'point')}"
    return _joined(
        _sentence(step.note),
        f"{drew}; spent {spent}.",
        _failed(step),
        _select(view, step),
        _skipped(run, cursor),
    )


def position(run: Run, cursor: int) -> str:
    """Steps are counted in place of iterations once idle ones have been skipped."""
    step = run.step(cursor)
    return f"{'Step' if step and step.k != cursor else 'Iteration'} {cursor:,}"


def slice_words(plane: Plane) -> str:
    """Which slice the map shows; nothing if it shows every variable."""
    if not plane.others:
        return ""
    fixed = [
        f"{plane.region.titles[axis]} = {plane.region.text(axis, plane.through[axis])}"
        for axis in plane.others
    ]
    listed = ", ".join(fixed if len(fixed) <= 4 else [*fixed[:3], f"and {len(fixed) - 3} more"])
    return f"The slice through {format_point(plane.through, 5)}, where {listed}"


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def _sentence(text: str | None) -> str:
    text = (text or "").strip()
    return text and text[0].upper() + text[1:] + ("" if text[-1] in ".!?" else ".")


def _skipped(run: Run, cursor: int) -> str:
    step, before = run.step(cursor), run.step(cursor - 1)
    if not (step and step.skipped):
        return ""
    if before and step.floor > before.floor:
        return f"Idle iterations were skipped until the sample size rose to {step.floor:,}."
    return f"Skipped {counted(step.skipped, 'idle iteration')}, in which nothing would change."


def _size(area: Area | None) -> str:
    """Such as "51 points", or nothing if that is not known."""
    size, is_exact = size_of(area)
    if size is None or size > 1e300:
        return ""
    return counted(size, "point") if is_exact else f"about {counted(float(f'{size:.2g}'), 'point')}"


def _face_count(view: ViewState) -> int | None:
    cut = view.cut
    return len(faces(cut)) if cut and knows_all_faces(cut.area) else None


def _area(step: Step, shaping: int | None) -> str:
    area = step.area
    if area is None:
        if step.cloud is not None:
            return "This iteration draws its points from the sampling cloud."
        return "This sampling scheme declares no area."
    centre, others = format_point(area.centre), len(area.rivals) - (area.centre in area.rivals)
    if size_of(area) == (1, True):
        return f"C_k has shrunk to {centre} alone: nothing is left to sample around it."
    holds = f"C_k holds {size}" if (size := _size(area)) else "C_k is too large to count"
    within = ""
    if area.radius is not None:
        within = f" within {counted(area.radius, 'step')}"
    elif area.box is not None:
        within = " in the hyperbox"
    if others:
        shaped = "" if not shaping else f" Its sides come from {shaping} of them."
        rivals = (
            "the other sampled point" if others == 1 else f"any of the {others:,} others sampled"
        )
        nearer = f"those{within} at least as close to {centre} as to {rivals}"
        return f"{holds}: {nearer}.{shaped if others > 1 else ''}"
    if step.visited - len(step.new) == 1 and not area.extra and not within:
        return f"{holds}, the whole region: only {centre} has been sampled."
    return f"{holds}{within}, around {centre}."


def _listed(step: Step) -> list[Point]:
    is_brief = len(step.sampled) <= _MOST_LISTED and len(step.best) <= 3
    return sorted(step.sampled) if is_brief else []


def _sample(step: Step) -> str:
    new, drawn = len(step.sampled.intersection(step.new)), len(step.sampled)
    if not drawn:
        return _joined("No feasible point is drawn.", _sentence(step.note))
    listed = ", ".join(map(format_point, _listed(step)))
    listed = listed and f": {listed}"
    fresh = "All are new" if new == drawn else f"{new or 'None'} {'is' if new < 2 else 'are'} new"
    if drawn == 1:
        fresh = "It is new" if new else "It was sampled before"
    return _joined(f"S_k has {counted(drawn, 'point')}{listed}. {fresh}.", _sentence(step.note))


def _rays(step: Step) -> str:
    rays, found = step.rays, len(step.boundary) - 1
    stopped = sum(bool(ray.stoppers) for ray in rays)
    cast = (
        f"{counted(len(rays), 'ray')} leave{'s' * (len(rays) == 1)} "
        f"{format_point(step.previous_best)}"
    )
    if not stopped:
        return f"{cast} and meet no bisector, so P′_k holds {counted(found + 1, 'point')}."
    meet = "all meet" if stopped == len(rays) else f"{stopped} meet{'s' * (stopped == 1)}"
    return (
        f"{cast}, and {meet} a bisector. P′_k keeps the best and the {counted(found, 'point')} "
        f"found, out of {step.visited - len(step.new):,} sampled before."
    )


def _simulate(step: Step) -> str:
    chosen = len(step.estimation_set)
    holds = f"{chosen:,} of the {step.visited:,} sampled points"
    holds = "every sampled point" if chosen == step.visited else holds
    dropped = f", and drops {len(step.dropped):,}" if step.dropped else ""
    return (
        f"E_k holds {holds}{dropped}. With the sample size at {step.floor:,}, that "
        f"takes {counted(step.spent, 'more observation')}, {step.total:,} in all."
    )


def _select(view: ViewState, step: Step) -> str:
    best, before = format_point(step.best), format_point(step.previous_best)
    if view.scheme_answers:
        outcome = f"The answer so far is {format_point(step.answer)}."
    elif not math.isfinite(step.mean):
        outcome = "No point of E_k has had a successful call."
    elif step.best == step.previous_best:
        successes = counted(step.n - _failures(view, step.best), "observation")
        outcome = f"{best} stays best: mean {number(step.mean)} from {successes}."
    elif step.previous_best not in step.estimation_set:
        outcome = f"{best} takes over with mean {number(step.mean)}: {before} is not in E_k."
    elif not view.run.problem.goal.sign * (
        step.mean - step.previous_mean
    ) <= 0 or not math.isfinite(step.previous_mean):
        is_failing = (
            2 * _failures(view, step.previous_best)
            > view.estimates.n[view.keys[step.previous_best]]
        )
        fault = "where most calls fail" if is_failing else "which seems further beyond the limits"
        outcome = f"{best}, with mean {number(step.mean)}, takes over from {before}, {fault}."
    else:
        won, lost = told_apart(step.mean, step.previous_mean)
        outcome = f"{best} takes over from {before}: {won} against {lost}."
    verdict = ""
    if (verdicts := view.estimates.verdicts) is not None and step.answer in view.keys:
        verdict = _VERDICTS.get(verdicts[view.keys[step.answer]], "")
    stop = f"The stopping rule is met. {_sentence(step.stop)}" if step.stop else ""
    return _joined(outcome, verdict, stop)


def _failures(view: ViewState, x: Point) -> int:
    failures = view.estimates.failures
    return 0 if failures is None else int(failures[view.keys[x]])


def _failed(step: Step) -> str:
    count = sum(math.isnan(value) for values in step.observations.values() for value in values)
    return f"{counted(count, 'call')} failed." if count else ""
