<?php

declare(strict_types=1);

namespace Tillway;

/** Decides whether a request really comes from a provider. If it throws, the provider is asked to send again. */
interface ProviderValidator
{
    /** The id that it serves. */
    public function providerId(): string;

    public function validate(WebhookInput $input): WebhookValidationResult;
}
