<?php

declare(strict_types=1);

namespace App\Http;

use Illuminate\Cookie\Middleware\EncryptCookies;
use Illuminate\Foundation\Http\Middleware;
use Illuminate\Routing\Middleware\SubstituteBindings;
use Illuminate\Session\Middleware\StartSession;

/** The middleware of a new Laravel application. Tillway needs no change here. */
final class Kernel extends \Illuminate\Foundation\Http\Kernel
{
    /** @var list<class-string> */
    protected $middleware = [Middleware\TrimStrings::class, Middleware\ConvertEmptyStringsToNull::class];

    /** @var array<string, list<class-string>> */
    protected $middlewareGroups = [
        'web' => [EncryptCookies::class, StartSession::class, Middleware\VerifyCsrfToken::class, SubstituteBindings::class],
    ];
}
