<?php

declare(strict_types=1);

namespace Tillway;

/** A replacement for the PayPal driver's signature check. */
interface SignatureVerifier
{
    public function verify(WebhookInput $input, string $webhookId): WebhookValidationResult;
}
