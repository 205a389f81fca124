"""Files as other programs export them give the right rows, and the user hears of what was dropped."""

import pytest
from helpers import records, run


def counted(path, conditions, *flags):
    """The count of each condition, and what the command said."""
    wanted = path.with_name("wanted.jsonl")
    wanted.write_text("".join(f'["{condition}"]\n' for condition in conditions), "utf-8")
    done = run("count", path, "--itemsets", wanted, "--format", "csv", *flags)
    return [int(line.rsplit(",", 2)[1]) for line in done.stdout.splitlines()[1:]], done.stderr


def items(path, *flags):
    found = records("itemsets", path, "--min-count", 1, "--max-len", 1, *flags)
    return {row["itemset"][0]: row["count"] for row in found}


@pytest.fixture
def write(tmp_path):
    def to_file(text):
        (tmp_path / "t.csv").write_text(text, "utf-8")
        return tmp_path / "t.csv"

    return to_file


def test_skipped_lines_are_not_parsed_but_keep_their_numbers(write):
    path = write('"open\n1,2\nplan,age\na,1\nb,2\na,2\n')
    assert items(path, "--skip", 2) == {"plan=a": 2, "plan=b": 1, "age=1": 1, "age=2": 2}
    assert "only 6 line" in run("itemsets", path, "--top=1", "--skip=7", status=1).stderr
    path = write("sep=;\nx\nplan;age\n" + "a;1\n" * 20 + "b;2;3\n")
    assert "Line 24" in run("itemsets", path, "--top=1", "--skip=2", status=1).stderr


@pytest.mark.parametrize(
    ("pattern", "kept"),
    [
        ("error.*", "é1 é2 w[1]"),
        ("?[!2]", "error.a error.b é2 w[1]"),
        ("*.[a-b]", "é1 é2 w[1]"),
        ("w[1]", "error.a error.b é1 é2"),
    ],
)
def test_patterns_among_ignored_names(write, pattern, kept):
    names = "error.a,error.b,é1,é2,w[1]"
    table = items(write(names + "\n" + "5,5,5,5,5\n" * 3), "--ignore", pattern)
    assert {item.removesuffix("=5").strip('"') for item in table} == set(kept.split())
    path = write(names + "\n")
    assert set(items(path, "--ignore", pattern, "--layout=baskets")) == set(kept.split())
    assert "'z*'" in run("itemsets", path, "--top=1", "--ignore=z*", status=1).stderr
