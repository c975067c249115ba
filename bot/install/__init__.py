"""Installation, OAuth, stored tokens and uninstallation."""
