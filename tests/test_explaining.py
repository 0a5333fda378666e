"""What explain says."""

import permcount as pc


def test_explain_says_what_will_be_refused():
    assert "max_seconds=None" in repr(pc.explain(10**8, 6))
    assert "max_seconds" not in repr(pc.explain(10**6, 4))
    assert repr(type(pc.explain(9, 1))("cycles", "O(1)", 1.4)).endswith("about 1.4 s")
