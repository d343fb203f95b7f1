<?php

declare(strict_types=1);

namespace Tillway;

/** Turns a decoded event into a result. */
interface PaymentMapper
{
    public function mapPaymentWebhook(WebhookPayload $payload): WebhookProcessingResult;

    /** The provider's own status, for a result that has none. */
    public function extractPaymentStatus(WebhookPayload $payload): ?string;
}
