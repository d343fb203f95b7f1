<?php

declare(strict_types=1);

namespace Tillway\Internal;

/**
 * The routes below `public_url`, by name.
 *
 * @internal
 */
final class Routes
{
    /** Providers call these, or send buyers to them, so they cannot carry a CSRF token. */
    public const PROVIDERS = [
        'webhook' => '/webhooks/{gateway}',
        'callback' => '/webhooks/{gateway}/callback',
        'return' => '/return/{gateway}',
    ];

    public const PAGES = ['pay' => '/pay/{token}', 'status' => '/status/{token}', 'lookup' => '/status'];

    /** Whether a path below `public_url` is for providers. */
    public static function isForProviders(string $path): bool
    {
        return preg_match('~^/(webhooks|return)/~', $path) === 1;
    }
}
