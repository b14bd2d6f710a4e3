import copy

import gymnasium
import matplotlib
import numpy as np
import pytest
from gymnasium.wrappers import RecordVideo

import repair_gym  # noqa: F401

pytestmark = pytest.mark.parametrize("name", ["RepairShop-v0", "RepairShopDispatch-v0"])
SHORT = "paper-static-10-3-3-1"


def advance(env, steps):
    for _ in range(steps):
        env.step(np.zeros_like(env.action_space.sample()))


def test_frames_have_one_even_size_and_show_only_the_present(name):
    env = gymnasium.make(name, scenario=[SHORT, "squadron"], render_mode="rgb_array")
    env.reset(seed=0, options={"scenario": SHORT})
    other_shop = env.render()
    env.reset(seed=0, options={"scenario": "squadron"})
    first = env.render()
    advance(env, 12)
    later = env.render()
    assert other_shop.shape == first.shape == later.shape == (900, 1200, 3)
    assert later.dtype == np.uint8
    assert (first != later).any()
    # A copy starts from an empty sheet, so nothing of the earlier frames can be left in it.
    assert (copy.deepcopy(env).render() == later).all()


def test_gymnasiums_recorder_writes_a_video(name, tmp_path):
    imageio_ffmpeg = pytest.importorskip("imageio_ffmpeg")
    pytest.importorskip("moviepy")
    env = RecordVideo(gymnasium.make(name, scenario=SHORT, render_mode="rgb_array"), tmp_path / "v")
    env.reset(seed=0)
    advance(env, 2)
    env.close()
    [video] = (tmp_path / "v").glob("*.mp4")
    assert imageio_ffmpeg.count_frames_and_secs(video)[0] == 3


def test_ansi_gives_the_shop_as_text(name):
    env = gymnasium.make(name, scenario="squadron", render_mode="ansi")
    env.reset(seed=0)
    assert "squadron, time 0: 0 of 22 waves" in env.render()
    assert "avionics" in env.render()


def test_human_without_a_screen_says_so_once_and_runs_on(name, caplog):
    from matplotlib import pyplot

    matplotlib.use("agg")
    env = gymnasium.make(name, scenario=SHORT, render_mode="human")
    env.reset(seed=0)
    advance(env, 2)
    assert env.render() is None
    env.close()
    assert caplog.text.count("cannot open a window") == 1
    assert not pyplot.get_fignums()
