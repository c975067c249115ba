"""What Slack holds. These classes refer to one another, and know nothing of the server, the API or the transports."""
