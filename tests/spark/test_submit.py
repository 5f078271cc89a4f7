import pytest

from factions.spark.submit import setting

DEFAULTS = """# spark.jars commented.jar
spark.jars.packages  a:b:1
 spark.jars = file\\:/one.jar,\\
    two.jar
"""


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ([], "file:/one.jar,two.jar"),
        (["--conf", "spark.jars=a.jar", "--conf=spark.jars=b=c.jar"], "b=c.jar"),
        (["--conf", "spark.jars.ivy=x"], "file:/one.jar,two.jar"),
        (["--properties-file", "nowhere"], ""),
    ],
)
def test_a_setting_is_found_where_spark_submit_looks(arguments, expected, tmp_path):
    (tmp_path / "defaults").write_text(DEFAULTS)
    assert setting("spark.jars", tmp_path / "defaults", arguments) == expected
