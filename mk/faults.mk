# The fuzz targets and the slow check of the time limits. `make test` only checks the targets' format.

LINTS += lint-fuzz

FUZZ_TARGETS ?= $(basename $(notdir $(wildcard fuzz/targets/*.rs)))
FUZZ_SECONDS ?= 60
# Any other sanitizer needs a nightly compiler.
FUZZ_SANITIZER ?= none

.PHONY: fuzz test-time-limits

lint-fuzz:
	rustfmt --edition 2024 --check fuzz/src/lib.rs fuzz/targets/*.rs

# The workspace's lock file is copied, so that the versions that are fuzzed are those that ship.
fuzz:
	cargo fuzz --version || cargo install --locked cargo-fuzz
	cp Cargo.lock fuzz/Cargo.lock
	python3 fuzz/seed.py
	for target in $(FUZZ_TARGETS); do \
		cargo fuzz run --sanitizer $(FUZZ_SANITIZER) --debug-assertions $$target -- \
			-max_total_time=$(FUZZ_SECONDS) -max_len=8192 -timeout=30 -malloc_limit_mb=256; \
	done

test-time-limits:
	cargo test --locked -p tillway --test faults -- --ignored the_time_limits
