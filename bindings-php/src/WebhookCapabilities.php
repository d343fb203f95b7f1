<?php

declare(strict_types=1);

namespace Tillway;

use ArrayIterator;
use Countable;
use IteratorAggregate;
use JsonSerializable;
use Tillway\Internal\Native;
use Tillway\Internal\Wire;

/**
 * Which events a gateway's webhooks can report. This is for discovery, and decides nothing.
 *
 * @implements IteratorAggregate<int, WebhookCapability>
 */
final class WebhookCapabilities implements Countable, IteratorAggregate, JsonSerializable
{
    /** @var list<WebhookCapability> */
    private readonly array $entries;

    public function __construct(WebhookCapability ...$entries)
    {
        $this->entries = array_values($entries);
    }

    /** Declares these event types supported, and all others unsupported. */
    public static function supporting(WebhookEventType ...$supported): self
    {
        return self::fromArray(Native::get()->call('webhook_capabilities', ['supported' => array_values($supported)]));
    }

    /**
     * @internal
     * @param list<WebhookCapability|array<string, mixed>> $entries
     */
    public static function fromArray(array $entries): self
    {
        return new self(...Wire::models(WebhookCapability::class, $entries));
    }

    /** @return list<WebhookCapability> */
    public function all(): array
    {
        return $this->entries;
    }

    /** Whether the event type is reported, at least in some cases. */
    public function supports(WebhookEventType $eventType): bool
    {
        foreach ($this->entries as $entry) {
            if ($entry->eventType === $eventType && $entry->supportStatus !== SupportStatus::Unsupported) {
                return true;
            }
        }
        return false;
    }

    /** An `unsupported_event` result, if there is such an entry and it is declared unsupported. */
    public function unsupportedResultFor(
        WebhookEventType $eventType,
        EntityKind $entityKind,
        ?string $providerEventType = null,
        ?WebhookRawData $rawData = null,
    ): ?WebhookProcessingResult {
        return in_array(new WebhookCapability($eventType, $entityKind, SupportStatus::Unsupported), $this->entries)
            ? WebhookProcessingResult::unsupportedEvent($eventType, $providerEventType, $rawData)
            : null;
    }

    public function count(): int
    {
        return count($this->entries);
    }

    /** @return ArrayIterator<int, WebhookCapability> */
    public function getIterator(): ArrayIterator
    {
        return new ArrayIterator($this->entries);
    }

    /** @return list<WebhookCapability> */
    public function jsonSerialize(): array
    {
        return $this->entries;
    }
}
