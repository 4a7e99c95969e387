"""Plans for a case whose limits cannot all be kept: what each limit lacks, and the least that will do.

These are ordinary solves of a case with raised limits. To find the raise, an `Elastic` problem lets every plan that
keeps the rules fit, and adds what it needs to its objective. A line's train counts as the train size, and a whole track
as its cars. `cover.py` chooses the days to give up. A step that has no plan after 40% of the time left gives way.
"""
