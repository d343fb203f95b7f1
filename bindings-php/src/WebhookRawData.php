<?php

declare(strict_types=1);

namespace Tillway;

/** The request behind a context. It is kept on every outcome. */
final class WebhookRawData
{
    /**
     * @param array<string, string|list<string>> $headers
     * @param ?array<mixed> $payload The decoded body or merged form. Null if validation failed.
     * @param ?string $providerEventType The provider's own name for the event. Null if validation failed.
     * @param array<string, mixed> $queryParams
     * @param array<string, mixed> $bodyParams
     */
    public function __construct(
        public readonly string $rawBody,
        public readonly array $headers = [],
        public readonly ?array $payload = null,
        public readonly ?string $providerEventType = null,
        public readonly array $queryParams = [],
        public readonly array $bodyParams = [],
    ) {
    }

    /** @return array<string, string|list<string>> The headers as they were given. */
    public function getHeaders(): array
    {
        return $this->headers;
    }

    /** @return array<string, mixed> The values are left out: they can hold credentials and personal data. */
    public function __debugInfo(): array
    {
        return [
            'providerEventType' => $this->providerEventType,
            'bodyBytes' => strlen($this->rawBody),
            'headers' => array_keys($this->headers),
        ];
    }
}
