<?php

declare(strict_types=1);

namespace Tillway;

/** Reads the event from a request that has passed its validator. */
interface ProviderProcessor
{
    /** The id that it serves. */
    public function providerId(): string;

    public function process(WebhookInput $input): WebhookProcessingResult;
}
