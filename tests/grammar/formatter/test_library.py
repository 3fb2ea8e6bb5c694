"""A sample of SWI-Prolog's library. benchmarks/formatting.py does all of it."""

from harness.reading import formatting_faults, library_files


def test_formatting_settles_and_keeps_every_term_and_comment(tmp_path):
    paths = library_files()[::15]
    faults, copies = formatting_faults(paths, tmp_path)
    assert faults == []
    assert sum(path.read_bytes() != copy.read_bytes() for path, copy in zip(paths, copies, strict=True)) > 10
