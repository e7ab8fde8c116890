import os

import pytest

from imena.errors import ImenaError
from imena.link.spark.explain import table
from tests.conftest import run_imena

# Shortened from what rapids-4-spark 26.08.1 wrote.
ACCOUNT = """
15:45:49 WARN GpuOverrides:
!Exec <CollectLimitExec> cannot run on GPU because the Exec CollectLimitExec has been disabled
  @Partitioning <SinglePartition$> could run on GPU
  *Exec <ProjectExec> will run on GPU
    *Expression <Alias> jaro_winkler(value#0, marhta) AS jaro_winkler(value, marhta)#1 will run on GPU
      ^Expression <ScalaUDF> jaro_winkler(value#0, marhta) will run on GPU via CPU bridge because neither
      ^ <Chr> chr(a#1) will run on GPU via CPU bridge because GPU does not currently support the operator
        ^Expression <Add> (a#1 + 98) will run on GPU via CPU bridge because it avoids excess CPU and GPU transfers
    *Exec <ProjectExec> will run on GPU
      #Exec <SortExec> could run on GPU but is going to be removed because replacing sortMergeJoin
"""


def test_operators_are_counted_by_where_they_would_run():
    rows = [line.split() if line[0] == " " else None for line in table(ACCOUNT).splitlines()]
    assert rows == [
        *(None, ["2", "ProjectExec"]),
        *(None, ["1", "Chr"], ["1", "jaro_winkler"]),
        *(None, ["1", "CollectLimitExec"]),
    ]


def test_silence_is_not_taken_for_an_answer():
    with pytest.raises(ImenaError, match="explained no plan"):
        table("WARN something else")


@pytest.mark.drill
@pytest.mark.spark
@pytest.mark.skipif("IMENA_TEST_RAPIDS_JAR" not in os.environ, reason="IMENA_TEST_RAPIDS_JAR names no jar")
def test_joins_and_aggregates_would_run_on_a_gpu(require, tmp_path):
    require("java")
    answer = run_imena("--home", tmp_path, "spark", "explain", "--jar", os.environ["IMENA_TEST_RAPIDS_JAR"])
    on_gpu, _, rest = answer.stdout.partition("Expressions that go to the CPU")
    for operator in ("JoinExec", "HashAggregateExec", "GenerateExec", "WriteFilesExec"):
        assert operator in on_gpu
        assert operator not in rest
    assert "jaro_winkler" in rest
