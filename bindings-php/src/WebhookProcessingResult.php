<?php

declare(strict_types=1);

namespace Tillway;

use JsonSerializable;

/** What a provider's processor returns. */
final class WebhookProcessingResult implements JsonSerializable
{
    /** What happened, if the event was recognised. */
    public readonly ?WebhookEventType $eventType;

    /** The provider's own status. */
    public readonly ?string $paymentStatus;

    private function __construct(
        public readonly WebhookProcessingStatus $status,
        public readonly WebhookEvent $event,
        public readonly ?WebhookReason $reason,
        public readonly ?WebhookRawData $rawData,
        public readonly bool $retryable = false,
    ) {
        $this->eventType = $event->eventType;
        $this->paymentStatus = $event->paymentStatus;
    }

    /** A verified event. The ledger needs a whole WebhookEvent, with the payment's id, amount and currency. */
    public static function processed(
        WebhookEvent|WebhookEventType $event,
        ?WebhookRawData $rawData = null,
        ?string $paymentStatus = null,
    ): self {
        $event = $event instanceof WebhookEvent ? $event : new WebhookEvent(eventType: $event);
        return (new self(WebhookProcessingStatus::Processed, $event, null, null))->withDefaults($rawData, $paymentStatus);
    }

    /** A refusal. With `$retryable`, the provider is asked to send the request again. */
    public static function validationFailed(
        ?WebhookReason $reason = null,
        ?WebhookRawData $rawData = null,
        bool $retryable = false,
    ): self {
        $reason ??= new WebhookReason('validation_failed', 'the webhook could not be verified');
        return new self(WebhookProcessingStatus::ValidationFailed, new WebhookEvent(), $reason, $rawData, $retryable);
    }

    /** A refusal, because nothing handles this id. */
    public static function missingProviderProcessor(string $providerId, ?WebhookRawData $rawData = null): self
    {
        $reason = new WebhookReason('missing_provider_processor', "nothing handles webhooks for \"$providerId\"");
        return self::validationFailed($reason, $rawData);
    }

    /** An event whose type is absent or unmapped. */
    public static function unknownEvent(?string $providerEventType = null, ?WebhookRawData $rawData = null): self
    {
        $reason = self::reason('unknown_event_type', "the event's type is absent, or not a known one", $providerEventType);
        return new self(WebhookProcessingStatus::UnknownEvent, new WebhookEvent(), $reason, $rawData);
    }

    /** An event that is recognised, but out of scope. */
    public static function unsupportedEvent(
        WebhookEventType $eventType,
        ?string $providerEventType = null,
        ?WebhookRawData $rawData = null,
    ): self {
        $reason = self::reason('unsupported_event_type', 'this gateway does not handle events of this type', $providerEventType);
        return new self(WebhookProcessingStatus::UnsupportedEvent, new WebhookEvent(eventType: $eventType), $reason, $rawData);
    }

    /** @internal Fills in what the result does not have yet. */
    public function withDefaults(?WebhookRawData $rawData, ?string $paymentStatus): self
    {
        $fields = get_object_vars($this->event);
        $fields['providerEventType'] ??= $rawData?->providerEventType;
        $fields['paymentStatus'] ??= $this->reason === null ? $paymentStatus : null;
        return new self($this->status, new WebhookEvent(...$fields), $this->reason, $this->rawData ?? $rawData, $this->retryable);
    }

    /**
     * @internal What the library is told.
     * @return array<string, mixed>
     */
    public function jsonSerialize(): array
    {
        return [
            'status' => $this->status,
            'event' => $this->event,
            'reason' => $this->reason,
            'retryable' => $this->retryable,
            'payload' => $this->rawData?->payload,
        ];
    }

    private static function reason(string $code, string $message, ?string $providerEventType): WebhookReason
    {
        return WebhookReason::fromArray(['code' => $code, 'message' => $message, 'provider_event_type' => $providerEventType]);
    }
}
