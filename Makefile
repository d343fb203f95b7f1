# Each area adds its own checks to LINTS and TESTS, from a file in mk/.

SHELL := bash
.SHELLFLAGS := -euo pipefail -c
.DEFAULT_GOAL := demo
.NOTPARALLEL:

VENV := $(CURDIR)/.venv
PY := $(VENV)/bin/python
LINTS := lint-rust lint-python
TESTS := test-rust

include $(wildcard mk/*.mk)

.PHONY: demo test lint venv debian $(LINTS) $(TESTS)

demo:
	cargo run --quiet --locked -p tillway-cli -- demo

test: lint $(TESTS)
	@echo "All checks passed."

lint: $(LINTS)

lint-rust:
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings

lint-python: venv
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .

test-rust: debian
	cargo test --locked --workspace --no-fail-fast

venv: $(VENV)/requirements.txt

$(VENV)/requirements.txt: tests/requirements.txt
	test -x $(PY) || python3 -m venv $(VENV)
	$(PY) -m pip install --quiet --disable-pip-version-check -r $<
	cp $< $@

debian:
	@scripts/install-debian-packages
