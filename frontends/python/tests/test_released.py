"""`released.pickle` was written by the first release, for the model x^2 = 2 with x in [0.1, 2]."""

import pickle
from pathlib import Path

import surebox as sb


def test_the_pickles_of_the_first_release_open():
    old = pickle.loads(Path(__file__).with_name("released.pickle").read_bytes())
    result = sb.solve(old["model"], resume=old["stopped"].checkpoint)
    assert result.kinds == old["result"].kinds == ["unique"]
    assert sb.sqrt(2) in old["result"][0]["x"] and round(old["result"].x[0], 6) == 1.414214
    assert old["interval"] == sb.Interval("0.1") and old["linear"].verdict == "unique"
    assert old["answer"] == next(iter(sb.Program("p(1).").query("p(X)")))
