<?php

// Name this file in opcache.preload, or require it from the file that is named there. With the stock
// ffi.enable=preload, only preloaded code may use FFI, and this is the one class that does.

declare(strict_types=1);

require_once __DIR__ . '/src/Internal/Native.php';
