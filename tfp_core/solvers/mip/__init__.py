"""The mixed-integer model, and the questions that only it can settle.

It has binaries for blocks and next stations, and a share for each ride. A plan that fails a probability is cut off with
every plan that sorts the same flows (`exact.py`). G is concave in the cost's variance, so a few solves with different
weights on that prove the least G (`objectives.py`). A train that may leave short chooses among timetables with linear
costs. Where those are too many, chords from below stand in for them, which gives a bound but no proof.

With routes, `ways/legs.py` lists each flow's ways, so length and loops need no constraint.
"""
