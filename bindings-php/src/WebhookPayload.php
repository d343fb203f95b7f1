<?php

declare(strict_types=1);

namespace Tillway;

/** What passes from a parser to a mapper. */
final class WebhookPayload
{
    /** @param array<mixed> $data The decoded body. */
    public function __construct(
        public readonly ?string $providerId = null,
        public readonly ?WebhookEventType $eventType = null,
        public readonly ?string $providerEventType = null,
        public readonly array $data = [],
        public readonly ?string $paymentStatus = null,
        public readonly ?WebhookRawData $rawData = null,
    ) {
    }

    /** The payload of a JSON body. If that cannot be decoded, `data` is empty. */
    public static function fromJson(WebhookInput $input, WebhookEventType $eventType, ?string $providerEventType = null): self
    {
        $data = json_decode($input->rawBody, true, flags: JSON_BIGINT_AS_STRING);
        $data = is_array($data) ? $data : [];
        $raw = new WebhookRawData(
            $input->rawBody,
            $input->headers,
            $data,
            $providerEventType,
            $input->queryParams,
            $input->bodyParams,
        );
        return new self($input->providerId, $eventType, $providerEventType, $data, rawData: $raw);
    }
}
