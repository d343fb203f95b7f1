<?php

declare(strict_types=1);

return [
    'driver' => 'file',
    'files' => storage_path(),
    'cookie' => 'shop_session',
    'lifetime' => 120,
    'expire_on_close' => true,
    'lottery' => [0, 1],
    'path' => '/',
    'domain' => null,
    'secure' => false,
    'same_site' => 'lax',
];
