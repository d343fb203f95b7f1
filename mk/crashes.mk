# The crash tests and a small soak are part of test-rust. The long runs are not part of `make test`.

LINTS += lint-mutations

PAYMENTS ?= 100000
STORE ?= sqlite

.PHONY: soak mutations

# The bridge turns every store on, and makes this the build that the packages use.
soak: $(if $(filter sqlite,$(STORE)),,debian)
	TILLWAY_PAYMENTS=$(PAYMENTS) cargo test --locked --release -p tillway -p tillway-bridge --test crashes \
		soak::$(STORE) -- --nocapture

mutations: venv
	$(PY) tests/mutations/run.py

lint-mutations: venv
	$(PY) tests/mutations/run.py --check
