"""The manual's join for Spark, in local mode. It needs Java."""

import pytest
from tests.support.joins import manual_s_join, write_trades_and_upis

pytestmark = pytest.mark.consumers


def test_the_manual_s_join_agrees_with_find(upigen, monkeypatch):
    from pyspark.sql import SparkSession

    wanted = write_trades_and_upis(upigen)
    monkeypatch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
    builder = SparkSession.builder.master("local[1]").config("spark.ui.enabled", "false")
    with builder.getOrCreate() as spark:
        names = {"spark": spark}
        exec(manual_s_join("Spark"), names)  # noqa: S102 (our own manual)
        assert sorted((row.Id, row.UPI) for row in names["found"].collect()) == wanted
