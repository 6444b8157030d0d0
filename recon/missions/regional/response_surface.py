"""Choo's response-surface method (Algorithm 1, lines 4-10), on a unit cube.

The thesis's *design regions* are called boxes here, since a region is on the ground. Each box
is sampled, fitted with a quadratic, and moved as the fit suggests. Fits use *coded* units, in
which the box runs from -1 to 1.
"""

import itertools
import math
from typing import Literal, NamedTuple

import numpy as np

from recon.arrays import Bools, Floats
from recon.missions.regional.routines import Routine
from recon.settings import Section, key

# Cioppa and Lucas call a design nearly orthogonal up to this correlation.
_MAX_CORRELATION = 0.03
_CANDIDATE_DESIGNS = 3000
_BOX_COX_POWERS = np.linspace(-2, 2, 17)


class ResponseSurface(Section):
    """Choo's Table 8. A box's size is its longest side, as a share of the variable's range."""

    points: Literal[17, 33] = 33
    """Points of the nearly orthogonal Latin hypercube that samples a box."""
    start_threshold: float = key(0.0, 0, 1)
    """δ: coverage that a sample must exceed for its box to start the search."""
    start_rounds: int = key(3, 1, 5)
    """Rounds of halving in which such a box is looked for."""
    shrink: float = key(0.5, 0.1, 0.975)
    """Scale of a box that closes in on a maximum."""
    step: float = key(-0.25, -0.99, 1)
    """How far past its own border a box's centre shifts, in half sides."""
    movable_size: float = key(0.2, 0, 1)
    """Size up to which a box shifts. A larger one is compressed."""
    min_size: float = key(0.01, 1e-6, 1)
    """Size below which a box ends."""
    converged_shift: float = key(0.002, 0, 1)
    """Shift below which a box has converged, if it is no larger than `converged_size`."""
    converged_size: float = key(0.05, 0, 1)
    """See `converged_shift`."""
    max_angle_deg: float = key(50.0, 45, 90)
    """Largest angle from a rising direction at which a part of a split box is kept."""
    dominated_buffer: float = key(0.02, 0, 1)
    """A box ends if its best sample is this share below the worst of another box."""
    dominated_size: float = key(0.5, 0, 1)
    """Size up to which that rule applies."""
    top_buffer: float = key(0.02, 0, 1)
    """A box ends if its best sample is this share below the best so far."""
    top_size: float = key(0.5, 0, 1)
    """Size up to which that rule applies."""
    redundant_share: float = key(0.15, 0, 1)
    """A box ends if a smaller one takes up more than this share of it."""
    max_rounds: int = key(30, 1, 1000)
    """Rounds after which all boxes end. The thesis has no such limit."""
    max_boxes: int = key(4, 1, 1000)
    """Boxes kept in a round, from the best samples down. The thesis has no such limit."""


class SampleBox(NamedTuple):
    """A centre, and half of each side."""

    centre: Floats
    half: Floats

    @property
    def size(self) -> float:
        """The longest side."""
        return 2 * float(self.half.max())

    def at(self, coded: Floats) -> Floats:
        """Return the points that have these coded coordinates."""
        return self.centre + coded * self.half

    def inside_cube(self) -> "SampleBox":
        """Return the box, pushed back within the bounds."""
        return SampleBox(np.clip(self.centre, self.half, 1 - self.half), self.half)

    def share_in(self, other: "SampleBox") -> float:
        """Return the share of this box's volume that lies in another."""
        low = np.maximum(self.centre - self.half, other.centre - other.half)
        high = np.minimum(self.centre + self.half, other.centre + other.half)
        return float(np.prod(np.maximum(high - low, 0) / (2 * self.half)))


class Fit(NamedTuple):
    """The main-effects slope, and the quadratic's stationary point and axes (eqs. 2-5).

    The quadratic is y = b₀ + xᵀb + xᵀBx. It is stationary at −½ B⁻¹ b, and its curvatures and
    axes are B's eigenvalues and eigenvectors.
    """

    slope: Floats
    stationary: Floats
    # The curvatures are in ascending order, and each has its axis in a column of `axes`.
    curvatures: Floats
    axes: Floats


class Experiment:
    """A nearly orthogonal Latin hypercube in coded units, and the regressions on it."""

    def __init__(self, points: int, size: int, rng: np.random.Generator) -> None:
        levels = np.tile(np.linspace(-1, 1, points), (_CANDIDATE_DESIGNS, size, 1))
        designs = rng.permuted(levels, axis=2)
        products = designs @ designs.transpose(0, 2, 1)
        correlation = np.abs(np.triu(products, 1)).max(axis=(1, 2)) / products[:, 0, 0]
        orthogonal = designs[correlation <= max(correlation.min(), _MAX_CORRELATION)]
        # Of those, the one whose nearest two points are furthest apart.
        first, second = np.triu_indices(points, 1)
        spacing = np.square(orthogonal[..., first] - orthogonal[..., second]).sum(axis=1).min(1)
        self.coded = coded = orthogonal[spacing.argmax()].T

        self._pairs = rows, columns = np.triu_indices(size)
        self._terms = np.column_stack([np.ones(points), coded, coded[:, rows] * coded[:, columns]])
        self._quadratic = np.linalg.pinv(self._terms)
        self._linear = np.linalg.pinv(self._terms[:, : 1 + size])

    def fit(self, responses: Floats) -> Fit:
        """Fit responses that are not negative and not all equal, after a Box-Cox transformation."""
        from scipy.special import boxcox

        size = self.coded.shape[1]
        # The shift makes zeros positive. Dividing by the geometric mean makes the residuals of all
        # powers comparable.
        positive = responses + 0.01 * responses.max()
        scaled = boxcox(positive[:, None] / np.exp(np.log(positive).mean()), _BOX_COX_POWERS)
        coefficients = self._quadratic @ scaled
        power = np.square(self._terms @ coefficients - scaled).sum(axis=0).argmin()
        linear, upper = coefficients[1 : 1 + size, power], np.zeros((size, size))
        upper[self._pairs] = coefficients[1 + size :, power]
        curvatures, axes = np.linalg.eigh((upper + upper.T) / 2)
        # Along an axis without curvature, the stationary point is put practically at infinity.
        stationary = -0.5 * axes @ (linear @ axes / np.where(curvatures == 0, -1e-30, curvatures))
        return Fit((self._linear @ scaled[:, power])[1:], stationary, curvatures, axes)


def next_boxes(box: SampleBox, fit: Fit, rules: ResponseSurface) -> list[SampleBox]:
    """Return the boxes to sample next, by whichever of Figure 12's seven methods suits the fit."""
    is_maximum, is_minimum = fit.curvatures[-1] <= 0, fit.curvatures[0] > 0
    if np.abs(fit.stationary).max() <= 1:
        if is_maximum:
            # Method 1: shrink around a maximum inside the box.
            return [SampleBox(box.at(fit.stationary), rules.shrink * box.half)]
        # Method 2: leave a minimum or a saddle inside it in each rising direction.
        return _split(box, fit, rules.max_angle_deg)
    uphill = fit.stationary if is_maximum else fit.slope
    if box.size > rules.movable_size:
        # Methods 3 and 5: a large box shrinks towards a maximum outside it, or else up the slope.
        return [_compressed(box, (1 - rules.shrink) * _unit_vector(uphill))]
    if is_maximum or is_minimum:
        # Methods 4 and 6: a small one moves towards the maximum, or up the slope from a minimum.
        return [_shifted(box, uphill, rules.step)]
    # Method 7: beside a saddle, it follows the ridge.
    return [_along_ridge(box, fit, rules.step)]


def _unit_vector(direction: Floats) -> Floats:
    return direction / (np.linalg.norm(direction) or 1.0)


def _cube_corners(size: int) -> Floats:
    return np.array(list(itertools.product((-1.0, 1.0), repeat=size)))


def _split(box: SampleBox, fit: Fit, max_angle_deg: float) -> list[SampleBox]:
    """Cut at the stationary point, and keep the parts that lie along a rising axis."""
    corners = _cube_corners(len(box.half))
    alignment = np.abs(corners @ fit.axes[:, fit.curvatures > 0]).max(axis=1) / len(box.half) ** 0.5
    # In three dimensions an axis can be 55° from every diagonal, so the nearest always stays.
    needed = min(math.cos(math.radians(max_angle_deg)), alignment.max()) - 1e-9
    return [
        SampleBox(
            box.at((fit.stationary + corner) / 2), box.half * np.abs(corner - fit.stationary) / 2
        )
        for corner in corners[alignment >= needed]
    ]


def _compressed(box: SampleBox, centre: Floats) -> SampleBox:
    """Return the largest box within this one about a centre in coded units (eq. 6)."""
    return SampleBox(box.at(centre), box.half * (1 - np.abs(centre)))


def _shifted(box: SampleBox, direction: Floats, step: float) -> SampleBox:
    """Move the centre to the border, and `step` times as far again (eq. 7)."""
    return SampleBox(box.at((1 + step) * direction / (np.abs(direction).max() or 1.0)), box.half)


def _along_ridge(box: SampleBox, fit: Fit, step: float) -> SampleBox:
    """Follow a saddle's rising axis, if it passes through the box (eqs. 9 and 10).

    The box heads for the point of that axis that is nearest to its centre, and on past it.
    """
    axis = fit.axes[:, -1]
    outward = -(axis @ fit.stationary) * axis
    nearest = fit.stationary + outward
    if np.abs(nearest).max() >= 1:
        return _shifted(box, fit.slope, step)
    narrow = _compressed(box, nearest)
    return SampleBox(_shifted(narrow, outward * box.half / narrow.half, step).centre, box.half)


def dominated_boxes(
    boxes: list[SampleBox], responses: Floats, best_response: float, rules: ResponseSurface
) -> Bools:
    """Return which boxes end because their responses, one row each, are too far below the best."""
    best, sizes = responses.max(axis=1), np.array([box.size for box in boxes])
    dominated = best < (1 - rules.dominated_buffer) * responses.min(axis=1).max()
    behind = best < (1 - rules.top_buffer) * best_response
    return (dominated & (sizes <= rules.dominated_size)) | (behind & (sizes <= rules.top_size))


def has_converged(box: SampleBox, parent: SampleBox, rules: ResponseSurface) -> bool:
    """Return whether a new box ends because it is too small, or has stopped moving."""
    shift = float(np.linalg.norm(box.centre - parent.centre))
    converged = shift < rules.converged_shift and box.size <= rules.converged_size
    return converged or box.size < rules.min_size or not box.half.all()


def without_redundant(boxes: list[SampleBox], redundant_share: float) -> list[SampleBox]:
    """Drop each box of which a smaller one takes up over `redundant_share`, and keep the order."""
    kept: list[int] = []
    for number in sorted(range(len(boxes)), key=lambda number: np.prod(boxes[number].half)):
        if all(boxes[number].share_in(boxes[other]) <= redundant_share for other in kept):
            kept.append(number)
    return [boxes[number] for number in sorted(kept)]


def _sample(boxes: list[SampleBox], experiment: Experiment) -> Routine[Floats]:
    """Evaluate the experiment in each box, and return a row of responses for each."""
    costs = yield np.concatenate([box.at(experiment.coded) for box in boxes])
    return -costs.reshape(len(boxes), -1)


def _first_boxes(experiment: Experiment, rules: ResponseSurface) -> Routine[list[SampleBox]]:
    """Halve the cube until some parts have a sample above the threshold. Failing that, keep all."""
    size = experiment.coded.shape[1]
    boxes = [SampleBox(np.full(size, 0.5), np.full(size, 0.5))]
    for round_ in range(rules.start_rounds):
        if round_:
            boxes = [
                SampleBox(box.at(c / 2), box.half / 2) for box in boxes for c in _cube_corners(size)
            ]
        responses = yield from _sample(boxes, experiment)
        if (promising := responses.max(axis=1) > rules.start_threshold).any():
            return list(itertools.compress(boxes, promising))
    return boxes


def response_surface(experiment: Experiment, rules: ResponseSurface) -> Routine[Floats]:
    """Maximize a response of zero or more, given as a negative cost. Return the best point."""
    boxes = yield from _first_boxes(experiment, rules)
    best_response, around_best = 0.0, boxes[0]
    sampled: set[bytes] = set()
    for _ in range(rules.max_rounds):
        responses = yield from _sample(boxes, experiment)
        sampled.update(np.round(box, 9).tobytes() for box in boxes)
        order = np.argsort(-responses.max(axis=1), kind="stable")
        # The thesis samples about the best point only once, which can miss a narrow peak's top.
        parent, best = around_best, around_best.centre
        if responses.max() > best_response:
            parent, own = boxes[order[0]], responses[order[0]]
            best_response, best = own.max(), parent.at(experiment.coded[own.argmax()])
        around_best = SampleBox(best, rules.shrink * parent.half)
        children = [(around_best, parent)]
        flat = np.ptp(responses, axis=1) == 0
        ended = dominated_boxes(boxes, responses, best_response, rules) | flat
        for number in order[~ended[order]]:
            fit = experiment.fit(responses[number])
            children += [(box, boxes[number]) for box in next_boxes(boxes[number], fit, rules)]
        boxes = [
            box.inside_cube() for box, parent in children if not has_converged(box, parent, rules)
        ]
        boxes = [box for box in boxes if np.round(box, 9).tobytes() not in sampled]
        if not (boxes := without_redundant(boxes, rules.redundant_share)[: rules.max_boxes]):
            break
    return around_best.centre
