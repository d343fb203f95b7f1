<?php

declare(strict_types=1);

namespace Tillway;

use Tillway\Internal\DriverOperations;

/**
 * A gateway written in PHP. Override the operations that the provider has, and `validate` and `process` for its
 * webhooks. It is made from its gateway's settings, and gets all of the ledger's guarantees.
 *
 * Throw a subclass of PaymentError to say what went wrong. Any other exception from a call that could move money
 * counts as an unknown outcome.
 */
abstract class Driver
{
    use DriverOperations;

    /** @param array<string, mixed> $settings The gateway's own keys in the config. */
    public function __construct(#[\SensitiveParameter] protected readonly array $settings = [])
    {
    }

    /** What cannot be seen from the overridden methods, such as partial refunds or the currencies. */
    public function capabilities(): Capabilities
    {
        return new Capabilities();
    }

    /** Decides whether a webhook really comes from the provider. */
    public function validate(WebhookInput $input): WebhookValidationResult
    {
        throw new UnsupportedError("the gateway \"$input->providerId\" has no webhook validator");
    }

    /** Reads the event from a webhook that has passed `validate`. */
    public function process(WebhookInput $input): WebhookProcessingResult
    {
        throw new UnsupportedError("the gateway \"$input->providerId\" has no webhook processor");
    }

    /** @return array<string, mixed> A driver holds its gateway's secrets. */
    public function __debugInfo(): array
    {
        return [];
    }
}
