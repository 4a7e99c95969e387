"""Plans for a case whose limits cannot all be kept: what each limit lacks, and the least that will do."""
