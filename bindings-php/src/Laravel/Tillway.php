<?php

declare(strict_types=1);

namespace Tillway\Laravel;

use Illuminate\Http\Request;
use Tillway\Gateway;
use Tillway\Internal\PaymentsFacade;
use Tillway\Internal\Requests;
use Tillway\Payments;
use Tillway\WebhookInput;

/**
 * The application's Payments.
 *
 * @see Payments
 */
final class Tillway extends PaymentsFacade
{
    /** For calls to one provider that the ledger does not record. By default the default gateway. */
    public static function gateway(?string $name = null): Gateway
    {
        return self::getFacadeApplication()->make(Gateway::class, ['name' => $name]);
    }

    /** The request as it arrived, for a route of your own. The client's address follows the trusted proxies. */
    public static function webhookInput(Request $request, ?string $providerId = null): WebhookInput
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

    protected static function getFacadeAccessor(): string
    {
        return Payments::class;
    }
}
