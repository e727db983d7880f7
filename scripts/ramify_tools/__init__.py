"""The code behind the ramify- command-line tools."""
