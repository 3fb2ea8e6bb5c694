"""Why an atom of a Datalog program is true, false or undefined. `job.explain` is a job for the worker."""
