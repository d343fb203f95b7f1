# Each area adds its own targets to LINTS, TESTS, GENERATED and PACKAGES, from a file in mk/.

SHELL := bash
.SHELLFLAGS := -euo pipefail -c
.DEFAULT_GOAL := demo
.NOTPARALLEL:

VENV := $(CURDIR)/.venv
PY := $(VENV)/bin/python
LINTS := lint-rust lint-python
TESTS := test-rust
GENERATED := generate-api generate-manual
BENCHES :=
PACKAGES :=

include $(wildcard mk/*.mk)

.PHONY: demo test lint generate dist venv debian $(LINTS) $(TESTS) $(GENERATED) $(PACKAGES)

demo:
	cargo run --quiet --locked -p tillway-cli -- demo

test: lint $(TESTS)
	@echo "All checks passed."

lint: $(LINTS)

# Rewrites the files that are made from the Rust source. The tests fail when one is out of date.
generate: $(GENERATED)

generate-manual:
	TILLWAY_GENERATE=1 cargo test --locked -p tillway --test manual tables

generate-api:
	TILLWAY_GENERATE=1 cargo test --locked -p tillway-bridge --test api description

dist: $(PACKAGES)
	@ls -l dist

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
