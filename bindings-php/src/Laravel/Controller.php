<?php

declare(strict_types=1);

namespace Tillway\Laravel;

use Illuminate\Http\Request;
use Illuminate\Http\Response;
use Tillway\Internal\Requests;
use Tillway\Internal\Routes;
use Tillway\Payments;
use Tillway\WebhookInput;

/** Answers all of Tillway's routes. */
final class Controller
{
    public function __invoke(Request $request, Payments $payments): Response
    {
        $path = self::pathOf($request);
        $hasForms = $request->hasSession() && !Routes::isForProviders($path);
        $reply = $payments->handleRequest($path, self::input($request), $hasForms ? ['_token' => csrf_token()] : null);
        return new Response($reply->body, $reply->status, $reply->headers);
    }

    /** The request as it arrived, for a route of your own. The client's address follows the trusted proxies. */
    public static function input(Request $request, ?string $providerId = null): WebhookInput
    {
        return new WebhookInput(
            rawBody: $request->getContent(),
            headers: $request->headers->all(),
            queryParams: $request->query->all(),
            bodyParams: Requests::isForm($request->headers->get('Content-Type') ?? '') ? $request->request->all() : [],
            providerId: $providerId,
            queryString: $request->server->get('QUERY_STRING'),
            method: $request->getRealMethod(),
            remoteAddr: $request->ip(),
        );
    }

    /** @internal */
    public static function prefix(): string
    {
        return trim(config('tillway.laravel.prefix', 'payments'), '/');
    }

    /** @internal The part of the path below the prefix, or nothing. */
    public static function pathOf(Request $request): string
    {
        $prefix = rtrim('/' . self::prefix(), '/');
        return str_starts_with($request->getPathInfo(), "$prefix/") ? substr($request->getPathInfo(), strlen($prefix)) : '';
    }
}
