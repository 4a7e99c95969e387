"""What outlives the drawing of a page: the open cases, their results and their running jobs.

A `Workspace` holds one case's tables, their last valid state, and solutions keyed by a fingerprint of the inputs that
each model depends on. A result is stale when its fingerprint is not the case's. Browser tabs share a workspace, each in
its own language, so it keeps phrases and figures and never text that is already said.
"""
