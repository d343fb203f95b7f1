<?php

declare(strict_types=1);

namespace Tillway;

/** Finds an event's type. */
interface EventRecognizer
{
    /** The provider's own name for the event. */
    public function recognizeProviderEventType(WebhookInput $input): ?string;

    /** The type that this name stands for. */
    public function recognizeEventType(string $providerEventType): ?WebhookEventType;
}
