# E-mail against a real SMTP server, and the shops and the console in a real browser.

TESTS += test-mail test-browser

test-mail: venv python-module
	$(TREE_PY) -m pytest -q -rs tests/mail

test-browser: debian venv python-module build-node $(NODE_SHOP) ffi-debug
	$(PHP_DEBUG) $(TREE_PY) -m pytest -q -rs tests/browser
