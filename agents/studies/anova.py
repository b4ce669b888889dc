"""Two-way analysis of variance, for a balanced design."""

from scipy import stats

from irp_env.utils import FloatArray


def two_way_anova(values: FloatArray) -> list[tuple[float, float]]:
    """F and p of the first factor, of the second, and of their interaction.

    `values` has shape (levels of the first, levels of the second, replicates).
    """
    first_levels, second_levels, replicates = values.shape
    cell_effects = values.mean(axis=2) - values.mean()
    first_effects = cell_effects.mean(axis=1, keepdims=True)
    second_effects = cell_effects.mean(axis=0, keepdims=True)
    interactions = cell_effects - first_effects - second_effects
    error_freedom = first_levels * second_levels * (replicates - 1)
    error_mean_square = values.var(axis=2).sum() * replicates / error_freedom

    def f_test(effects: FloatArray, freedom: int) -> tuple[float, float]:
        """F and p of some effects with so many degrees of freedom."""
        mean_square = values.size * (effects**2).mean() / freedom
        ratio = float(mean_square / error_mean_square)
        return ratio, float(stats.f.sf(ratio, freedom, error_freedom))

    return [
        f_test(first_effects, first_levels - 1),
        f_test(second_effects, second_levels - 1),
        f_test(interactions, (first_levels - 1) * (second_levels - 1)),
    ]
