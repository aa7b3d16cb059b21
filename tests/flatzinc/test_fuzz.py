"""A short run of the fuzzer."""

from tests.flatzinc.fuzz import check


def test_any_bytes_give_a_model_or_a_clean_error():
    assert {check(seed) for seed in range(1500)} == {"read", "refused"}
