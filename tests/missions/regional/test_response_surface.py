import numpy as np
import pytest

from recon.missions.regional import response_surface as rsm
from recon.missions.regional.response_surface import Experiment, ResponseSurface, SampleBox

RULES = ResponseSurface(shrink=0.5, step=-0.25, movable_size=0.2)
LARGE, SMALL = (
    SampleBox(np.full(2, 0.5), np.full(2, 0.2)),
    SampleBox(np.full(2, 0.5), np.full(2, 0.05)),
)


def fit_of(stationary, curvatures, axes=((1, 0), (0, 1))):
    """The fit of an exact quadratic, whose slope is its gradient at the centre."""
    stationary, curvatures, axes = (np.array(a, float) for a in (stationary, curvatures, axes))
    return rsm.Fit(-2 * axes * curvatures @ axes.T @ stationary, stationary, curvatures, axes)


def box(centre, half):
    return SampleBox(np.array(centre, float), np.full(2, half))


@pytest.mark.parametrize(
    ("start", "fit", "expected"),
    [
        (LARGE, fit_of([0.5, 0], [-2, -1]), [[(0.6, 0.5), (0.1, 0.1)]]),
        (
            LARGE,
            fit_of([0.5, 0], [-1, 1], np.array([(1, 1), (-1, 1)]) / 2**0.5),
            [[(0.45, 0.4), (0.15, 0.1)], [(0.65, 0.6), (0.05, 0.1)]],
        ),
        (LARGE, fit_of([3, 4], [-2, -1]), [[(0.56, 0.58), (0.14, 0.12)]]),
        (SMALL, fit_of([2, 4], [-2, -1]), [[(0.51875, 0.5375), (0.05, 0.05)]]),
        (LARGE, fit_of([3, 2], [1, 2]), [[(0.44, 0.42), (0.14, 0.12)]]),
        (SMALL, fit_of([2, 2], [1, 2]), [[(0.48125, 0.4625), (0.05, 0.05)]]),
        (SMALL, fit_of([0.5, -3], [-1, 1]), [[(0.525, 0.5375), (0.05, 0.05)]]),
        (SMALL, fit_of([4, -2], [-1, 1]), [[(0.5375, 0.51875), (0.05, 0.05)]]),
    ],
    ids=["1", "2", "3", "4", "5", "6", "7 on the ridge", "7 off the ridge"],
)
def test_the_seven_methods(start, fit, expected):
    assert np.array(rsm.next_boxes(start, fit, RULES)) == pytest.approx(np.array(expected))


def test_the_filters():
    rules = ResponseSurface(dominated_buffer=0.1, top_buffer=0.5, dominated_size=0.3, top_size=0.3)
    responses = np.array([[10, 11], [1, 9.5], [1, 8], [1, 8]])
    boxes = [SMALL, SMALL, SMALL, LARGE]
    assert rsm.dominated_boxes(boxes, responses, 11, rules).tolist() == [False, False, True, False]
    assert rsm.dominated_boxes(boxes, responses, 20, rules).tolist() == [False, True, True, False]
    parent = box([0.5, 0.5], 0.04)
    children = [box([0.5, 0.501], 0.02), box([0.5, 0.51], 0.02), box([0.5, 0.6], 0.004), SMALL]
    assert [rsm.has_converged(child, parent, rules) for child in children] == [
        True,
        False,
        True,
        False,
    ]
    kept = rsm.without_redundant([box([0.5, 0.5], 0.06), LARGE, SMALL], 0.5)
    assert [each.size for each in kept] == [0.4, 0.1]


@pytest.mark.parametrize(("points", "size"), [(17, 2), (33, 2), (33, 3)])
def test_the_experiment_is_a_nearly_orthogonal_latin_hypercube(points, size):
    coded = Experiment(points, size, np.random.default_rng(1)).coded
    assert (np.linspace(-1, 1, points) == np.sort(coded, axis=0).T).all()
    assert np.abs(np.corrcoef(coded.T) - np.eye(size)).max() <= 0.03


def test_box_cox_straightens_a_bell():
    experiment = Experiment(33, 2, np.random.default_rng(1))
    fit = experiment.fit(np.exp(-np.square(experiment.coded - [0.3, -0.2]) @ [1, 0.4]))
    assert fit.stationary == pytest.approx([0.3, -0.2], abs=0.005)
    assert fit.curvatures[0] / fit.curvatures[1] == pytest.approx(2.5, rel=0.02)


@pytest.mark.parametrize("seed", range(5))
def test_a_narrow_peak_on_a_plain_is_found(seed):
    rng = np.random.default_rng(seed)
    peak = rng.uniform(0.1, 0.9, 2)
    plan = rsm.response_surface(Experiment(33, 2, rng), RULES)
    points = next(plan)
    with pytest.raises(StopIteration) as end:
        while True:
            points = plan.send(np.minimum(np.square(points - peak).sum(axis=1) - 0.05**2, 0))
    assert end.value.value == pytest.approx(peak, abs=0.005)
