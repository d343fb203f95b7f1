# The package for Node.js, and the Express shop.

LINTS += lint-node
TESTS += test-node test-node-package
GENERATED += generate-node
PACKAGES += dist-node
BENCHES += bench-node

NODE_BIN := bindings-node/node_modules/.bin
NODE_TOOLS := bindings-node/node_modules/.package-lock.json
NODE_SHOP := examples/express-shop/node_modules/.package-lock.json
NODE_SOURCES := bindings-node examples/node examples/express-shop bench/node

.PHONY: build-node shop-express test-node-git bench-node

$(NODE_TOOLS) $(NODE_SHOP): %/node_modules/.package-lock.json: %/package-lock.json
	cd $* && npm ci --ignore-scripts --no-audit --no-fund --loglevel=error

# A debug build, which the tests and the shop use.
build-node: $(NODE_TOOLS)
	node bindings-node/scripts/build.mjs --debug

generate-node: generate-api
	node bindings-node/scripts/generate.mjs

lint-node: $(NODE_TOOLS)
	node bindings-node/scripts/generate.mjs --check
	$(NODE_BIN)/tsc --project bindings-node --noEmit
	$(NODE_BIN)/eslint --config bindings-node/eslint.config.mjs --max-warnings 0 .
	$(NODE_BIN)/prettier --config bindings-node/.prettierrc.json --log-level warn --check \
		$(NODE_SOURCES:%='%/**/*.{ts,mts,cts,mjs}') '!**/generated' '!**/lib'

test-node: build-node $(NODE_SHOP)
	node --test --test-reporter=spec bindings-node/test/*.test.mjs

dist-node: $(NODE_TOOLS)
	mkdir -p dist
	cd bindings-node && npm pack --pack-destination ../dist --loglevel=warn

test-node-package: dist-node
	node --test --test-reporter=spec bindings-node/test/package/tarball.test.mjs

# Not part of `make test`: it compiles everything anew, from the last commit.
test-node-git:
	node --test --test-reporter=spec bindings-node/test/package/git.test.mjs

bench-node: $(NODE_TOOLS)
	@node bindings-node/scripts/build.mjs
	@node bench/node/run.mjs

shop-express: build-node $(NODE_SHOP)
	exec node examples/express-shop/server.mjs
