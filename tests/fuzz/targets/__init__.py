"""What must hold for any bytes at all. The seeded tests and the coverage-guided fuzzer both run these.

Each module has `check(data)`, and `seeds()` for mutation to start from.
"""
