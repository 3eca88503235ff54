"""`windkeep sql`. Expected values are those of the file."""

import subprocess

import pytest

from service.store.database.user_sql import psql_command
from tests.service.samples import write

QUERY = (
    "select station, time, value, flagged from observations where channel like 'sp%' order by 2;"
)


@pytest.fixture
def hill(windkeep, tmp_path):
    text = "time,speed\n2020-01-01T00:00Z,5.125\n2020-01-01T01:00Z,6\n"
    windkeep("ingest", write(tmp_path / "a.csv", text), "--station", "=hill")


def test_a_query_keeps_every_digit_as_a_table_json_and_csv(windkeep, hill):
    assert "2020-01-01T00:00:00Z  5.125" in windkeep("sql", QUERY).out
    first = {"station": "=hill", "time": "2020-01-01T00:00:00Z", "value": 5.125, "flagged": False}
    assert windkeep("sql", QUERY, "--json").json[0] == first
    lines = windkeep("sql", QUERY, "--csv").out.splitlines()
    assert lines[:2] == ["station,time,value,flagged", "'=hill,2020-01-01T00:00:00Z,5.125,False"]


def test_a_query_that_writes_or_is_wrong_gets_a_message(windkeep, hill):
    assert "only reads" in windkeep("sql", "delete from stations", status=1).err
    assert "The views are" in windkeep("sql", "select * from nowhere", status=1).err
    assert windkeep("sql", "select count(*) from stations", "--json").json == [{"count": 1}]


def test_psql_opens_on_the_store(store, hill):
    words, environment = psql_command(store)
    query = "select sum(value) from observations"
    answer = subprocess.run([*words, "-XAtc", query], env=environment, capture_output=True)
    assert answer.stdout == b"11.125\n"
