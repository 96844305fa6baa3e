from flint import acb
from hypothesis import given
from hypothesis import strategies as st

from exactpade.core.batches import interleaved
from exactpade.core.orders import neighbourly, scattered


@given(st.lists(st.complex_numbers(), min_size=1, max_size=70))
def test_every_order_has_each_index_once(points):
    indices = list(range(len(points)))
    groups = interleaved(list(map(acb, points)))
    dealt = [index for group in groups for index in group]
    for order in (scattered(indices), neighbourly(points, indices), dealt):
        assert sorted(order) == indices
