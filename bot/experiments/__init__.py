"""Runs the simulations, and turns their results into tables and plots."""
