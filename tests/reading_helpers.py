"""What the command makes of a file."""

import json
import re

from helpers import records, run


def counted(path, conditions, *flags):
    """The count of each condition, and what the command said."""
    wanted = path.with_name("wanted.jsonl")
    wanted.write_text("".join(json.dumps([condition]) + "\n" for condition in conditions), "utf-8")
    done = run("count", path, "--itemsets", wanted, "--format", "jsonl", *flags)
    return [json.loads(line)["count"] for line in done.stdout.splitlines()], done.stderr


def items(path, *flags):
    found = records("itemsets", path, "--min-count", 1, "--max-len", 1, *flags)
    return {row["itemset"][0]: row["count"] for row in found}


def notes(path, *flags):
    """What the command says beyond the line that describes the file."""
    lines = run("itemsets", path, "--min-count", 1, "--max-len", 1, *flags).stderr.splitlines()
    return "\n".join(
        line for line in lines if not re.match(r"(gfp: )?(Read |Found |[\d,]+ )", line)
    )


def written(folder, text):
    (folder / "data").write_bytes(text.encode())
    return folder / "data"
