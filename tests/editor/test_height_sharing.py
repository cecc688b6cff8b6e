"""The rule by which lanes share their height."""

from itertools import pairwise

from editor.views.height_sharing import Claim, share_height

CLAIMS = {
    "strip": Claim.fixed(20),
    "main": Claim(90, 200, 6, is_kept=True),
    "second": Claim(40, 100, 3),
    "third": Claim(70, 70, 1),
    "fourth": Claim(30, 30, 2),
}


def test_ample_height_is_shared_by_weight():
    assert share_height(1220, CLAIMS) == {
        "strip": 20,
        "main": 600,
        "second": 300,
        "third": 100,
        "fourth": 200,
    }


def test_a_lane_whose_weight_is_too_small_still_gets_what_it_wants():
    assert share_height(530, CLAIMS) == {"strip": 20, "main": 240, "second": 120, "third": 70, "fourth": 80}


def test_in_short_height_the_less_important_lanes_shrink_and_go():
    assert share_height(350, CLAIMS) == {"strip": 20, "main": 200, "second": 100, "fourth": 30}
    assert share_height(265, CLAIMS) == {"strip": 20, "main": 200, "second": 45}
    assert share_height(150, CLAIMS) == {"strip": 20, "main": 130}


def test_a_kept_lane_has_its_least_height_before_a_more_important_one_has_more():
    claims = CLAIMS | {"fourth": Claim(30, 30, 2, is_kept=True)}
    assert share_height(150, claims) == {"strip": 20, "main": 100, "fourth": 30}


def test_every_room_is_filled_to_the_pixel_and_the_main_lane_stays_usable():
    shared = {room: share_height(room, CLAIMS, gap=2) for room in range(112, 900)}
    for room, heights in shared.items():
        assert sum(heights.values()) + 2 * (len(heights) - 1) == room
        assert all(height >= CLAIMS[name].least for name, height in heights.items())
        assert heights["main"] >= min(200, room - 22)
    assert all("second" in more for less, more in pairwise(shared.values()) if "second" in less)
