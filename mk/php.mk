# The Composer package, and the Laravel shop.

LINTS += lint-php
TESTS += test-php test-php-package
GENERATED += generate-php
PACKAGES += dist-php
BENCHES += bench-php

PHP_ZIP = $(CURDIR)/dist/tillway-php-$(FFI_VERSION)-$(FFI_PLATFORM).zip
PHP_DEBUG = TILLWAY_LIBRARY=$(FFI_TARGET)/debug/libtillway_ffi.$(if $(findstring darwin,$(FFI_PLATFORM)),dylib,so)
PHPUNIT := phpunit --configuration bindings-php/phpunit.xml

.PHONY: test-php-git bench-php shop-laravel

generate-php: generate-api generate-header
	php bindings-php/tools/generate.php

lint-php: debian
	php bindings-php/tools/generate.php --check
	phpcs --standard=bindings-php/phpcs.xml
	phpmd bindings-php/src,bindings-php/config,examples/php text bindings-php/phpmd.xml

test-php: debian ffi-debug
	$(PHP_DEBUG) $(PHPUNIT) --testsuite binding

dist-php: ffi-release
	php bindings-php/tools/package.php $(FFI_TARGET) $(PHP_ZIP)

test-php-package: debian dist-php
	TILLWAY_ZIP=$(PHP_ZIP) $(PHPUNIT) --testsuite package --exclude-group build

# Not part of `make test`: it compiles everything anew, from the last commit.
test-php-git: debian
	$(PHPUNIT) --testsuite package --group build

bench-php: debian ffi-release
	@TILLWAY_LIBRARY=$(FFI_TARGET)/release/libtillway_ffi.so php bench/php/run.php

shop-laravel: debian ffi-debug
	$(PHP_DEBUG) exec php examples/laravel-shop/serve.php
