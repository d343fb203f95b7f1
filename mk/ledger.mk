# The ledger's suite is part of test-rust. This checks its outgoing webhook with the standardwebhooks package too.

TESTS += test-ledger

test-ledger: venv
	TILLWAY_PYTHON=$(PY) cargo test --locked --workspace --test ledger outgoing::sqlite
