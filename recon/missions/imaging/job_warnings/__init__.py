"""Warnings of what is valid in a job, but probably not meant or not to be trusted."""
