import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from recon.search.archive import Update, update_archive

EPSILONS = np.array([0.1, 2.0])


def algorithm_3(points):
    """Legge's Algorithm 3, one comparison at a time."""

    def beats(first, second):
        boxes = np.floor(first / EPSILONS), np.floor(second / EPSILONS)
        if (boxes[0] == boxes[1]).all():
            distances = [np.sum((point / EPSILONS - boxes[0]) ** 2) for point in (first, second)]
            return distances[0] <= distances[1]
        return (boxes[0] <= boxes[1]).all()

    members, updates = [], []
    for index, point in enumerate(points):
        if any(beats(points[member], point) for member in members):
            updates.append(Update.NONE)
            continue
        boxes = [tuple(np.floor(points[member] / EPSILONS)) for member in members]
        updates.append(
            Update.SAME_BOX if tuple(np.floor(point / EPSILONS)) in boxes else Update.NEW_BOX
        )
        members = [member for member in members if not beats(point, points[member])] + [index]
    return members, updates


@given(
    st.lists(st.tuples(st.floats(-0.5, 0.5), st.floats(0, 20)), min_size=1, max_size=40),
    st.integers(0, 40),
)
def test_against_algorithm_3_however_the_points_are_batched(points, cut):
    points = np.array(points)
    members, updates = np.zeros(0, int), []
    for batch in np.split(np.arange(len(points)), [cut]):
        members, flags = update_archive(members, batch, points, EPSILONS)
        updates += flags.tolist()
    assert (members.tolist(), updates) == algorithm_3(points)
