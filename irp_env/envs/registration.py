"""The Gymnasium ids: one for each scenario, single and vector alike."""

import gymnasium

ENVIRONMENT_IDS = {
    "irp_env/IRP-v0": "dsirp",
    "irp_env/Weekly-v0": "weekly",
    "irp_env/Profit-v0": "profit",
    "irp_env/SinglePeriod-v0": "single-period",
}


def register_environments() -> None:
    """Register each id with Gymnasium, unless it is there already."""
    for name, scenario in ENVIRONMENT_IDS.items():
        if name not in gymnasium.registry:
            gymnasium.register(
                name,
                entry_point="irp_env.envs.single:InventoryRoutingEnv",
                vector_entry_point="irp_env.envs.vector:InventoryRoutingVectorEnv",
                kwargs={"scenario": scenario},
            )
