<?php

declare(strict_types=1);

namespace Tillway;

use Tillway\Internal\Registry;

/**
 * Processors by provider id. A blank or repeated id is refused.
 *
 * @extends Registry<ProviderProcessor>
 */
final class ProcessorRegistry extends Registry
{
    public function __construct(ProviderProcessor ...$processors)
    {
        parent::__construct('processor', $processors);
    }

    /** The one with exactly this id. */
    public function get(string $providerId): ?ProviderProcessor
    {
        return $this->items[$providerId] ?? null;
    }

    /** The result for an id that nothing handles. */
    public function missingProcessorResult(string $providerId, ?WebhookRawData $rawData = null): WebhookProcessingResult
    {
        return WebhookProcessingResult::missingProviderProcessor($providerId, $rawData);
    }
}
