"""What users pickled with version 0.1.0 still loads, and gives the same numbers."""

import pickle

import pytest
from helpers import script

RELEASED = script("tests/models/released/things.py")
STORED = pickle.loads(RELEASED["STORE"].read_bytes())


@pytest.mark.parametrize("name", STORED)
def test_a_pickle_gives_the_value_that_it_gave(name):
    data, value = STORED[name]
    assert b"levysym.queues." in data
    assert name.removeprefix("compiled ").encode() in data
    assert RELEASED["value"](pickle.loads(data)) == pytest.approx(value, rel=1e-12, abs=0)
