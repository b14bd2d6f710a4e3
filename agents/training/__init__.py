"""Training by PPO or by imitation, with Stable-Baselines3.

`run` leads from a config to a trained agent. `collecting` and `recording` fill the rollout buffer,
and `advantages` and `dispatch_ppo` learn from it.
"""
