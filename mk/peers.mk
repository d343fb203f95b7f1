# The drivers and the simulator against software that we did not write.

TESTS += test-peers

test-peers: venv
	$(PY) -m pytest -q -rs tests/peers
