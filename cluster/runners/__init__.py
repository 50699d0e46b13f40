"""Ways to run a job: in this process, in repeatable rounds, or on actors."""
