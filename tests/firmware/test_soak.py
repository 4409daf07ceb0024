from bench import soak


def test_an_hour_of_faults_in_a_small_heap(rig):
    outcome = soak.soak(rig, 3600, seed=5, fault_chance=1, restart_chance=0.25)
    assert outcome.faults == 12
    assert outcome.seconds_shown > 3000


def test_live_memory_is_as_flat_at_ten_times_the_length(rig):
    live_bytes = soak.soak(rig, 3 * 3000, seed=1, fault_chance=0, restart_chance=0).live_bytes
    assert max(live_bytes) - max(live_bytes[:3]) < 2048


def test_a_year_of_holdover_stays_inside_the_bound(rig):
    error_ms, bound_ms = soak.holdover(rig, 365)
    assert 100 < abs(error_ms) < bound_ms
