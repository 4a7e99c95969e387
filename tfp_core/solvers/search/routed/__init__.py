"""The search where the plan chooses routes. It keeps the schedule, the charges and the breeding of the usual one."""
