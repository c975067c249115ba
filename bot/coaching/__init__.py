"""Seasons, rounds, scores, pulses and reports."""
