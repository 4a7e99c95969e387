"""What outlives the drawing of a page: the open cases, their results and their running jobs."""
