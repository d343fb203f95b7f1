<?php

declare(strict_types=1);

return [
    'default' => 'stderr',
    'channels' => ['stderr' => ['driver' => 'single', 'path' => env('SHOP_LOG', 'php://stderr'), 'level' => 'warning']],
];
