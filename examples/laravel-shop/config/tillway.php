<?php

declare(strict_types=1);

return [
    'gateways' => json_decode(file_get_contents(storage_path('gateways.json')), true) + [
        'manual' => [
            'message' => 'Transfer {amount}, and quote {reference}.',
            'bank_details' => ['IBAN' => 'XX00 0000 0000 0000'],
        ],
    ],
    'database' => 'sqlite:' . storage_path('tillway.db'),
    'success_url' => '/orders/{reference}',
    'shop_name' => 'Laravel shop',
];
