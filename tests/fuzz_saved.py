"""A libFuzzer harness for saved files, through Atheris.

A checksum stops nearly every change to a whole file, so most inputs replace one member of a sample.
"""

import contextlib
import io
import sys
import tempfile
import warnings
import zipfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["gfp_borgelt"]):
    import gfp_borgelt as gfp

SAMPLES = sorted(Path(__file__).with_name("samples").glob("*.gfp"))
MEMBERS = [(sample, name) for sample in SAMPLES for name in zipfile.ZipFile(sample).namelist()]


def use(loaded):
    if isinstance(loaded, gfp.IncrementalMiner):
        with contextlib.suppress(gfp.GFPError):
            loaded.add(gfp.read(io.StringIO("age,y\n70,sick\n20,well\n")))
        for result in (loaded.rules, loaded.itemsets):
            with contextlib.suppress(gfp.GFPError):
                use(result())
    else:
        assert len(list(loaded)) == len(loaded) and repr(loaded)
    if isinstance(loaded, gfp.Segments):
        assert loaded._repr_html_() and repr(loaded[1:]) and repr(loaded.holdout)
        with contextlib.suppress(gfp.GFPError):
            loaded.to_html(path.with_suffix(".html"))
            loaded.to_csv(path.with_suffix(".csv"))


def test_one_input(content):
    if not content or content[0] >= len(MEMBERS):
        path.write_bytes(content[1:])
    else:
        sample, changed = MEMBERS[content[0]]
        with zipfile.ZipFile(sample) as old, zipfile.ZipFile(path, "w") as new:
            for name in old.namelist():
                new.writestr(name, content[1:] if name == changed else old.read(name))
    try:
        loaded = gfp.load(path)
    except gfp.InputError:
        return
    use(loaded)


if __name__ == "__main__":
    corpus = Path(sys.argv[1])
    for number, (sample, name) in enumerate(MEMBERS):
        (corpus / f"member{number}").write_bytes(
            bytes([number]) + zipfile.ZipFile(sample).read(name)
        )
        (corpus / sample.name).write_bytes(b"\xff" + sample.read_bytes())
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "input.gfp"
        atheris.Setup(sys.argv, test_one_input)
        atheris.Fuzz()
