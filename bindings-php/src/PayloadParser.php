<?php

declare(strict_types=1);

namespace Tillway;

/** Decodes a recognised event. */
interface PayloadParser
{
    public function parsePayload(
        WebhookInput $input,
        WebhookEventType $eventType,
        ?string $providerEventType = null,
    ): WebhookPayload;
}
