# The Python package, its Django adapter and the Django shop.

LINTS += lint-python-types
TESTS += test-python
GENERATED += generate-python

.PHONY: python-module

# The checks run on the package in the tree, with a debug build of its native module.
PYTHON_SOURCE := bindings-python/python
TREE_PY := PYTHONPATH=$(CURDIR)/$(PYTHON_SOURCE) $(PY)

python-module:
	cargo build --locked -p tillway-python
	install $(or $(CARGO_TARGET_DIR),target)/debug/libtillway_python.so $(PYTHON_SOURCE)/tillway/_native.abi3.so

generate-python: venv generate-api
	$(PY) bindings-python/generate.py

lint-python-types: venv python-module
	$(PY) bindings-python/generate.py --check
	$(PY) -m mypy $(PYTHON_SOURCE) bindings-python/generate.py examples/python
	$(TREE_PY) -m mypy.stubtest --mypy-config-file pyproject.toml tillway._native

test-python: venv python-module
	$(TREE_PY) -m pytest -q -rs bindings-python/tests
