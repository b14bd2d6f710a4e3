import gymnasium
import minari
import pytest
from shops import random_shop


@pytest.mark.filterwarnings("ignore:.*is set to None")
@pytest.mark.parametrize("name", ["RepairShop-v0", "RepairShopDispatch-v0"])
def test_minari_records_infos_and_recovers_the_environment(name, tmp_path, monkeypatch):
    monkeypatch.setenv("MINARI_DATASETS_PATH", str(tmp_path))
    shop = random_shop(1)
    env = gymnasium.make(name, scenario=shop, uniform_info=True)
    env = minari.DataCollector(env, record_infos=True)
    env.reset(seed=0)
    while not env.step(env.action_space.sample())[2]:
        pass
    env.create_dataset("shop-v0")
    env.close()
    dataset = minari.load_dataset("shop-v0")
    episode = dataset[0]
    assert episode.infos["score"][-1] == pytest.approx(episode.rewards.sum() / len(shop.waves))
    recovered = dataset.recover_environment()
    recovered.reset()
    assert recovered.unwrapped.scenario.fingerprint() == shop.fingerprint()
