"""The Gymnasium ids: one for each scenario, single and vector alike."""

import gymnasium

ENVIRONMENT_IDS = {
    "irp_env/IRP-v0": {"scenario": "dsirp"},
    "irp_env/Weekly-v0": {"scenario": "weekly"},
    "irp_env/Profit-v0": {"scenario": "profit"},
    "irp_env/SinglePeriod-v0": {"scenario": "single-period"},
    "irp_env/Greif-v0": {"scenario": "greif"},
    "irp_env/WorkingDay-v0": {"scenario": "working-day", "observation": "working-day"},
}


def register_environments() -> None:
    """Register each id with Gymnasium, unless it is there already."""
    for name, arguments in ENVIRONMENT_IDS.items():
        if name not in gymnasium.registry:
            gymnasium.register(
                name,
                entry_point="irp_env.envs.single:InventoryRoutingEnv",
                vector_entry_point="irp_env.envs.vector:InventoryRoutingVectorEnv",
                kwargs=arguments,
            )
