import datetime
import json
import pickle
from pathlib import Path

import pandas as pd
import pytest

from irp_env import InputError, Presentation, read_instance
from support import tiny

STORED = Path(__file__).parent / "formats" / "instance-v4.json"
FULL = Presentation(
    start_date=datetime.date(2026, 3, 2),
    period_days=7,
    departure=datetime.time(6, 30),
    addresses=["1 Dock Road", "", "Rue de l'Été 4", "東京都港区1-2"],
    distance_unit="miles",
    quantity_unit="litres",
)


def test_it_survives_copies_pickles_and_files(tmp_path):
    instance = tiny(presentation=FULL)
    instance.save(tmp_path / "saved.json")
    copies = [
        instance.network,
        instance.replace(vehicles=2, periods=1),
        instance.with_fresh_demand(),
        pickle.loads(pickle.dumps(instance)),
        read_instance(tmp_path / "saved.json"),
        read_instance(STORED),
    ]
    assert [copy.presentation for copy in copies] == [FULL] * len(copies)
    assert instance.to_dict()["format_version"] == 4


def test_an_instance_without_one_is_written_as_if_there_were_no_such_field():
    for nothing in (None, Presentation(), Presentation(addresses=[""] * 4)):
        instance = tiny(presentation=nothing)
        assert "presentation" not in instance.arguments()
        assert "presentation" not in instance.to_dict()
        assert instance.to_dict()["format_version"] == 1


def test_dates_and_times_may_be_text_or_timestamps():
    assert FULL.replace(start_date="2026-03-02", departure="6:30") == FULL
    assert FULL.replace(start_date=pd.Timestamp("2026-03-02")) == FULL
    assert FULL.date_of(2) == datetime.date(2026, 3, 16)
    assert FULL.time_unit == "minutes"
    assert Presentation(departure="00:00")


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"start_date": "2026-02-30"}, "no date. Write it like"),
        ({"start_date": "9999-01-01"}, "after the year 3000"),
        ({"departure": "25:00"}, "no time of day"),
        ({"departure": 360}, "no time of day"),
        ({"departure": "06:00", "time_unit": "hours"}, "times are minutes"),
        ({"period_days": 0}, "period_days is 0"),
        ({"addresses": ["a", "b"]}, "2 addresses for 4 nodes"),
        ({"depot_closes": "18:00"}, "depot_closes"),
        ({"addresses": "abcd"}, "must be a list"),
        ({"distance_unit": 1}, "must be text"),
        ({"adresses": []}, "Did you mean 'addresses'"),
        ("Monday", "must be a Presentation"),
    ],
)
def test_a_wrong_field_is_named_with_its_line(tmp_path, fields, message):
    content = tiny().to_dict() | {"presentation": fields}
    (tmp_path / "wrong.json").write_text(json.dumps(content, indent=1))
    with pytest.raises(InputError, match=rf"line \d+: .*{message}"):
        read_instance(tmp_path / "wrong.json")
