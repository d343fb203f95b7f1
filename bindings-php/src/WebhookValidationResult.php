<?php

declare(strict_types=1);

namespace Tillway;

use Tillway\Internal\Model;

/** A validator's verdict. */
final class WebhookValidationResult extends Model
{
    /** Why the request is refused. */
    public readonly ?WebhookReason $reason;

    /** @param WebhookReason|array<string, mixed>|null $reason */
    public function __construct(
        public readonly bool $isValid,
        WebhookReason|array|null $reason = null,
        public readonly bool $retryable = false,
    ) {
        $this->reason = is_array($reason) ? WebhookReason::fromArray($reason) : $reason;
        if ($isValid !== ($reason === null)) {
            throw new InvalidRequestError('a failure has exactly one reason, and a success has none');
        }
    }

    /** The request is authentic. */
    public static function success(): self
    {
        return new self(true);
    }

    /** The request is refused. */
    public static function failure(WebhookReason $reason): self
    {
        return new self(false, $reason);
    }

    /** The check could not be made, so the provider should send the request again. */
    public static function unavailable(WebhookReason $reason): self
    {
        return new self(false, $reason, true);
    }
}
