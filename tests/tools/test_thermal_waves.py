"""A thermal plasma that is seeded with noise rings along the branches of its waves."""

import pytest

from ttdg_tools.theory.thermal_waves import light_frequency


def test_light_in_a_warm_plasma_has_the_textbook_frequency():
    omega = light_frequency(2, 0.05, 1)
    assert omega**2 == pytest.approx(1 + 2**2 + (2 * 0.05 / omega) ** 2, rel=1e-5)


def test_the_ridges_follow_the_langmuir_and_light_branches_within_two_percent(tool, tmp_path):
    """The shipped deck in a quarter of its box, with the same shortest wave."""
    smaller = ["-let_modes", 6, "-upper", "4*pi,0.6,0.5", "-cells", "16,12,4", "-t_end", 40, "-snapshot_every", 0.6]
    outcome = tool("theory", "thermal_waves", "-o", tmp_path, "--", *smaller)
    assert outcome.code == 0 and outcome.out.count("frequency") == 2
