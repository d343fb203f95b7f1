<?php

// A Stripe webhook checked and read with PHP's own functions.

declare(strict_types=1);

return function (string $body, string $header, string $secret): bool {
    $parts = [];
    foreach (explode(',', $header) as $part) {
        [$name, $value] = explode('=', $part, 2);
        $parts[$name] = $value;
    }
    if (abs(time() - (int) $parts['t']) > 300 || !hash_equals(hash_hmac('sha256', "{$parts['t']}.$body", $secret), $parts['v1'])) {
        return false;
    }
    $event = json_decode($body, true);
    $intent = $event['data']['object'];
    return $event['type'] === 'payment_intent.succeeded' && $intent['metadata']['reference'] && $intent['amount'] === 2599;
};
