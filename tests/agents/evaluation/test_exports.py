import pytest

from irp_agents import evaluation, operations, studies


def test_names_from_the_packages_above_are_found_on_demand():
    assert evaluation.plan_deliveries is operations.plan_deliveries
    assert evaluation.DeliveryPlan is operations.DeliveryPlan
    assert evaluation.reproduce is studies.reproduce
    assert evaluation.Study is studies.Study
    assert set(evaluation.__all__) <= set(dir(evaluation))
    with pytest.raises(AttributeError, match="no attribute 'absent'"):
        _ = evaluation.absent
