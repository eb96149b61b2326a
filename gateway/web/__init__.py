"""The HTTP port: the API, the metrics and the console."""
