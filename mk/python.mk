# The Python package, its Django adapter and the Django shop.

LINTS += lint-python-types
TESTS += test-python test-python-package
GENERATED += generate-python
PACKAGES += dist-python
BENCHES += bench-python

.PHONY: python-module test-python-source bench-python shop-django

PYTHON_SOURCE := bindings-python/python
TREE_PY := PYTHONPATH=$(CURDIR)/$(PYTHON_SOURCE) $(PY)

# A debug build of the native module, beside the package in the tree, for the tests and the shop.
python-module:
	cargo build --locked -p tillway-python
	install $(or $(CARGO_TARGET_DIR),target)/debug/libtillway_python.so $(PYTHON_SOURCE)/tillway/_native.abi3.so

generate-python: venv generate-api
	$(PY) bindings-python/generate.py

lint-python-types: venv python-module
	$(PY) bindings-python/generate.py --check
	$(PY) -m mypy $(PYTHON_SOURCE) bindings-python/generate.py bench/python.py examples/python examples/django-shop
	$(TREE_PY) -m mypy.stubtest --mypy-config-file pyproject.toml tillway._native

test-python: venv python-module
	$(TREE_PY) -m pytest -q -rs bindings-python/tests

dist-python: venv
	rm -f dist/tillway-*.whl
	$(VENV)/bin/maturin build --release --locked --compression-level 9 --interpreter $(PY) --out dist
	$(VENV)/bin/maturin sdist --out dist

test-python-package: dist-python python-module
	$(TREE_PY) -m pytest -q -rs bindings-python/tests/check_packages.py

# Not part of `make test`: it compiles everything anew, once from the last commit and once from the sdist.
test-python-source: dist-python python-module
	FROM_SOURCE=1 $(TREE_PY) -m pytest -q bindings-python/tests/check_packages.py -k from_source

bench-python: venv
	@$(MAKE) --no-print-directory dist-python >&2
	@$(PY) -m pip install --quiet --disable-pip-version-check --no-index --upgrade --target target/bench-python dist/tillway-*.whl
	@PYTHONPATH=target/bench-python $(PY) bench/python.py

shop-django: venv python-module
	exec env $(TREE_PY) examples/django-shop/serve.py
