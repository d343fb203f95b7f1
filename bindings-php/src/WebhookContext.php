<?php

declare(strict_types=1);

namespace Tillway;

use FFI\CData;
use JsonSerializable;
use Tillway\Internal\ContextFields;
use Tillway\Internal\Native;
use Tillway\Internal\Wire;

/**
 * The answer for one webhook. Its event's fields are empty unless the request passed verification. They are read
 * from the library when they are asked for.
 *
 * @property-read WebhookRawData $rawData The request, with its payload decoded.
 */
final class WebhookContext extends ContextFields implements JsonSerializable
{
    /** @var ?array<string, mixed> */
    private ?array $fields = null;

    /** @var ?array<mixed> Set only where there is no native context to ask. */
    private ?array $payload = null;

    /**
     * @internal WebhookProcessor makes contexts.
     * @param WebhookInput $rawInput The request.
     */
    public function __construct(
        public readonly WebhookInput $rawInput,
        private ?Native $native = null,
        private ?CData $pointer = null,
    ) {
    }

    public function __destruct()
    {
        if ($this->pointer !== null) {
            $this->native->freeContext($this->pointer);
            $this->pointer = null;
        }
    }

    /**
     * @internal
     * @param array{context: array<string, mixed>, payload: mixed} $answer
     */
    public static function fromAnswer(WebhookInput $input, array $answer): self
    {
        $context = new self($input);
        $context->fields = $answer['context'];
        $context->payload = is_array($answer['payload']) ? $answer['payload'] : null;
        return $context;
    }

    public function __get(string $name): mixed
    {
        $pointer = $this->pointer;
        if ($pointer === null) {
            return $this->decoded($name);
        }
        // What nearly every handler reads is fetched alone.
        return match ($name) {
            'status' => WebhookProcessingStatus::from($this->native->contextText($pointer, 'status')),
            'eventType' => WebhookEventType::tryFrom($this->native->contextText($pointer, 'event_type') ?? ''),
            'reference', 'currency' => $this->native->contextText($pointer, $name),
            'amount' => $this->native->contextInteger($pointer, $name),
            'paymentId' => $this->native->contextText($pointer, 'payment_id'),
            'eventId' => $this->native->contextText($pointer, 'event_id'),
            'reasonCode' => $this->native->contextText($pointer, 'reason_code'),
            'ackBody' => $this->native->contextText($pointer, 'ack_body'),
            default => $this->decoded($name),
        };
    }

    public function __isset(string $name): bool
    {
        return $name === 'rawData' || isset($this->toArray()[Wire::snake($name)]);
    }

    public function __set(string $name, mixed $value): never
    {
        throw new \Error("Cannot set $name to " . get_debug_type($value) . ': a webhook context is immutable');
    }

    public function __unset(string $name): never
    {
        throw new \Error("Cannot unset $name: a webhook context is immutable");
    }

    /** A copy keeps the values, since the native context has one owner. */
    public function __clone()
    {
        [$this->payload, $this->fields, $this->pointer] = [$this->payload(), $this->toArray(), null];
    }

    /** @return array<string, mixed> */
    public function __serialize(): array
    {
        return ['input' => $this->rawInput, 'context' => $this->toArray(), 'payload' => $this->payload()];
    }

    /** @param array<string, mixed> $data */
    public function __unserialize(array $data): void
    {
        [$this->native, $this->pointer] = [null, null];
        ['input' => $this->rawInput, 'context' => $this->fields, 'payload' => $this->payload] = $data;
    }

    /** @return array<string, mixed> */
    public function __debugInfo(): array
    {
        return $this->toArray();
    }

    /** @return array<string, mixed> Every field but the request, by its snake_case name. */
    public function toArray(): array
    {
        return $this->fields ??= $this->native->contextFields($this->pointer);
    }

    /** @return array<string, mixed> */
    public function jsonSerialize(): array
    {
        return $this->toArray();
    }

    private function decoded(string $name): mixed
    {
        if ($name !== 'rawData') {
            return self::field($this->toArray(), $name);
        }
        $failed = $this->toArray()['status'] === WebhookProcessingStatus::ValidationFailed->value;
        $input = $this->rawInput;
        return new WebhookRawData(
            $input->rawBody,
            $input->headers,
            $this->payload(),
            $failed ? null : $this->toArray()['provider_event_type'],
            $input->queryParams,
            $input->bodyParams,
        );
    }

    /** @return ?array<mixed> */
    private function payload(): ?array
    {
        return $this->pointer === null ? $this->payload : $this->native->contextPayload($this->pointer);
    }
}
