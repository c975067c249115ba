"""Runs the job table, and holds the jobs that every feature uses."""
