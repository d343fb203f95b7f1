<?php

declare(strict_types=1);

namespace Tillway;

/** A processor that recognises the event, parses its payload, then maps it. */
final class WebhookPipeline implements ProviderProcessor
{
    /** @param ?PayloadParser $parser Null reads JSON. */
    public function __construct(
        private readonly string $providerId,
        private readonly EventRecognizer $recognizer,
        private readonly ?PayloadParser $parser,
        private readonly PaymentMapper $mapper,
    ) {
    }

    public function providerId(): string
    {
        return $this->providerId;
    }

    public function process(WebhookInput $input): WebhookProcessingResult
    {
        $name = $this->recognizer->recognizeProviderEventType($input);
        $type = $name === null ? null : $this->recognizer->recognizeEventType($name);
        if ($type === null) {
            return WebhookProcessingResult::unknownEvent($name);
        }
        $payload = $this->parser?->parsePayload($input, $type, $name) ?? WebhookPayload::fromJson($input, $type, $name);
        $raw = new WebhookRawData($input->rawBody, $input->headers, $payload->data, $name, $input->queryParams, $input->bodyParams);
        return $this->mapper->mapPaymentWebhook($payload)->withDefaults($raw, $this->mapper->extractPaymentStatus($payload));
    }
}
