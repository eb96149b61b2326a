"""The console: static files, and a WebSocket that keeps the page up to date."""
