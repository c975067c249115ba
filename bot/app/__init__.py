"""The framework that features plug into: routes, permissions and transactions."""
