"""The simulated workspace as a page in a browser: `demo --browser`."""
