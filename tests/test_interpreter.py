"""What nerka's own processes ask of Python."""

import resource

from nerka.interpreter import with_room_for_calls


def test_calls_that_go_deep_again_and_again_fetch_their_memory_once():
    def deep(calls):
        return calls and 1 + deep(calls - 1)

    @with_room_for_calls
    def pages_fetched(times):
        before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
        assert all(deep(600) == 600 for _ in range(times))
        return resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before

    assert pages_fetched(2000) < 2000  # Without the room, it is several pages each time.
