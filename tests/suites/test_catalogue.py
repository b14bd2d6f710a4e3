from shops import small_shop

from repair_gym import evaluate, load_scenario, save_scenario


def test_a_folder_of_results_does_not_hide_the_example_of_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    evaluate("toy", "fifo", episodes=1, out="toy", progress=False)
    assert [plane.name for plane in load_scenario("toy").aircraft] == ["F1", "F2", "T1", "T2"]


def test_a_users_own_shop_wins_over_the_example_of_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_scenario(small_shop(), "toy")
    assert load_scenario("toy").aircraft == small_shop().aircraft
