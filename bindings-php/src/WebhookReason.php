<?php

declare(strict_types=1);

namespace Tillway;

use Tillway\Internal\Model;

/** Why a webhook was not processed. */
final class WebhookReason extends Model
{
    /**
     * @param string $code A stable code, such as `stripe_signature_mismatch`. The set is open.
     * @param string $message The cause, and the likely mistake, for a developer.
     * @param ?string $providerEventType The provider's own name for the event, if it was read.
     */
    public function __construct(
        public readonly string $code,
        public readonly string $message,
        public readonly ?string $providerEventType = null,
    ) {
        if (trim($code) === '' || trim($message) === '' || trim($providerEventType ?? '-') === '') {
            throw new InvalidRequestError('no part of a reason may be blank');
        }
    }

    /** @param array<string, mixed> $fields A provider can name its event with white space alone. */
    public static function fromArray(array $fields): static
    {
        $isBlank = trim($fields['provider_event_type'] ?? '-') === '';
        return parent::fromArray(($isBlank ? ['provider_event_type' => null] : []) + $fields);
    }
}
