# Scenario cloning.
