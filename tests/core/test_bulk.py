import gc

import pytest

from solver_core.bulk import MANY, without_garbage_collection


def test_the_collector_resumes_only_when_the_last_of_overlapping_pauses_ends():
    first = without_garbage_collection()
    second = without_garbage_collection()
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    is_paused = not gc.isenabled()
    second.__exit__(None, None, None)
    assert (is_paused, gc.isenabled()) == (True, True)


def test_a_collector_that_was_off_stays_off_even_after_an_error():
    gc.disable()
    try:
        with pytest.raises(KeyError), without_garbage_collection():
            raise KeyError
        assert not gc.isenabled()
    finally:
        gc.enable()


@pytest.mark.parametrize("is_frozen", [False, True])
def test_new_objects_are_not_walked_and_frozen_ones_stay_so(is_frozen):
    gc.unfreeze()
    gc.collect()
    if is_frozen:
        gc.freeze()
    try:
        with without_garbage_collection():
            rows = [[] for _ in range(2 * MANY)]
        assert (gc.get_freeze_count() > MANY) == is_frozen
        assert is_frozen or any(each is rows for each in gc.get_objects(generation=2))
    finally:
        gc.unfreeze()
