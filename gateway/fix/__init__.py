"""All of FIX, in floors: `transport` uses `roles`, which uses `dialects`, which uses `protocol`."""
