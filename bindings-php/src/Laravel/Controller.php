<?php

declare(strict_types=1);

namespace Tillway\Laravel;

use Illuminate\Http\Request;
use Illuminate\Http\Response;
use Tillway\Internal\Routes;
use Tillway\Payments;

/** @internal Answers all of Tillway's routes. */
final class Controller
{
    public function __invoke(Request $request, Payments $payments): Response
    {
        $path = self::pathOf($request);
        $hasForms = $request->hasSession() && !Routes::isForProviders($path);
        $reply = $payments->handleRequest($path, Tillway::webhookInput($request), $hasForms ? ['_token' => csrf_token()] : null);
        return new Response($reply->body, $reply->status, $reply->headers);
    }

    public static function prefix(): string
    {
        return trim(config('tillway.laravel.prefix', 'payments'), '/');
    }

    /** The part of the path below the prefix, or nothing. */
    public static function pathOf(Request $request): string
    {
        $prefix = rtrim('/' . self::prefix(), '/');
        return str_starts_with($request->getPathInfo(), "$prefix/") ? substr($request->getPathInfo(), strlen($prefix)) : '';
    }
}
