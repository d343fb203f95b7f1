TESTS += test-c
GENERATED += generate-header
PACKAGES += dist-c

FFI_TARGET := $(abspath $(or $(CARGO_TARGET_DIR),target))
FFI_VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
FFI_PLATFORM := $(shell uname -s | tr A-Z a-z | sed 's/^\(mingw\|msys\).*/windows/')-$(shell uname -m)
C_ARCHIVE := $(CURDIR)/dist/tillway-c-$(FFI_VERSION)-$(FFI_PLATFORM).tar.gz

.PHONY: ffi-debug ffi-release

ffi-debug:
	cargo build --locked -p tillway-ffi

ffi-release:
	cargo build --locked --release -p tillway-ffi

# `cargo test` fails when the header is out of date.
generate-header:
	TILLWAY_GENERATE=1 cargo test --locked -p tillway-ffi --test header

dist-c: ffi-release
	ffi/package $(FFI_TARGET)/release $(FFI_VERSION) $(C_ARCHIVE)

test-c: debian dist-c
	ffi/tests/run $(C_ARCHIVE)
