"""What users test their own programs with: bots, scenarios and the pytest plugin."""
