"""Simulated worlds in which the coach and the matcher are measured."""
