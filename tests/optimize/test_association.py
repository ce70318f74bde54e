import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from dmimo.optimize.association import share_rule, strongest_with_room, within_capacity


def test_the_stronger_user_keeps_a_contested_ap():
    gain = np.array([[5.0, 9.0], [1.0, 2.0]])
    assert strongest_with_room(gain, 1).tolist() == [[False, True], [True, False]]


def test_an_overloaded_ap_drops_a_spare_link_before_a_weaker_last_one():
    gain = np.array([[1.0, 6.0, 7.0], [0.0, 5.0, 6.0]])  # user 0 hears the first AP alone
    assert share_rule(gain, 0.95, 2).tolist() == [[True, False, True], [False, True, True]]


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(
    aps=st.integers(1, 5), cap=st.integers(1, 4), fill=st.floats(0, 1), density=st.floats(0, 1), seed=st.integers(0, 99)
)
def test_any_association_is_brought_within_the_cover_and_the_cap(aps, cap, fill, density, seed):
    rng, users = np.random.default_rng(seed), max(1, round(fill * aps * cap))
    links = within_capacity(rng.random((aps, users)) < density, rng.random((aps, users)), cap)
    assert links.any(axis=0).all()
    assert links.sum(axis=1).max() <= cap
