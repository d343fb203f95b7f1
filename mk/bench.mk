# `make bench` measures every row, and `make bench ONLY="node scale-sqlite"` some: see docs/performance.md.

BENCH_ROWS := target/bench.tsv
BENCH_LANGUAGES = $(if $(ONLY),$(filter $(ONLY:%=bench-%),$(BENCHES)),$(BENCHES))
BENCH_GROUPS = $(filter-out $(BENCHES:bench-%=%),$(ONLY))
BENCH_TARGETS = $(if $(ONLY),$(if $(BENCH_GROUPS),bench-rust),bench-rust) $(BENCH_LANGUAGES)

.PHONY: bench bench-rust bench-docs

# A benchmark that fails does not cost the others their figures.
bench:
	@mkdir -p $(dir $(BENCH_ROWS))
	@status=0; $(MAKE) --silent --keep-going --no-print-directory $(BENCH_TARGETS) > $(BENCH_ROWS) || status=$$?; \
		python3 bench/table.py $(BENCH_ROWS); exit $$status

bench-rust: debian
	@cargo bench --quiet --locked -p tillway-bridge --bench speed -- $(BENCH_GROUPS)

# Puts the last run's table into the manual.
bench-docs:
	@python3 bench/table.py $(BENCH_ROWS) docs/performance.md
