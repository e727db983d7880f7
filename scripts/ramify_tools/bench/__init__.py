"""The benchmark suites, and the machinery that times them."""
