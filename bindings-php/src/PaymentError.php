<?php

declare(strict_types=1);

namespace Tillway;

use RuntimeException;
use Throwable;
use Tillway\Internal\Wire;

/** The base of every error. Its subclasses are split by what the caller does next. */
class PaymentError extends RuntimeException
{
    protected const KIND = ErrorKind::Internal;

    /** What the caller should do. */
    public readonly ErrorKind $kind;

    /** @var string A stable code, such as `not_found`. As with PDO, `getCode()` gives this string. */
    public $code;

    /** Whether making the same call again is safe and may help. */
    public readonly bool $retryable;

    /**
     * @param ?string $providerCode The provider's own code, such as `card_declined`.
     * @param ?string $errorType The provider's own class of error.
     * @param ?string $declineCode Why the payment was declined, in the provider's words.
     * @param ?string $param The field or config key at fault.
     * @param ?string $requestId The id to quote to the provider's support.
     * @param ?int $httpStatus The status of the provider's reply.
     * @param ?string $paymentId The provider's id of the payment that the failed call left behind.
     * @param mixed $details The provider's reply, with secrets and card numbers masked.
     */
    final public function __construct(
        string $message,
        ?string $code = null,
        ?bool $retryable = null,
        public readonly ?string $providerCode = null,
        public readonly ?string $errorType = null,
        public readonly ?string $declineCode = null,
        public readonly ?string $param = null,
        public readonly ?string $requestId = null,
        public readonly ?int $httpStatus = null,
        public readonly ?string $paymentId = null,
        public readonly mixed $details = null,
        ?Throwable $previous = null,
    ) {
        parent::__construct($message, 0, $previous);
        $this->kind = static::KIND;
        $this->code = $code ?? $this->kind->value;
        $this->retryable = $retryable ?? in_array($this->kind, [ErrorKind::RateLimit, ErrorKind::Unavailable], true);
    }

    /**
     * @internal
     * @param array<string, mixed> $fields As `toArray` gives them.
     */
    public static function fromArray(array $fields, ?Throwable $previous = null): self
    {
        $class = __NAMESPACE__ . '\\' . ErrorKind::from($fields['kind'])->name . 'Error';
        unset($fields['kind']);
        return new $class(...array_combine(array_map(Wire::camel(...), array_keys($fields)), $fields), previous: $previous);
    }

    /** @return array<string, mixed> */
    public function toArray(): array
    {
        return [
            'kind' => $this->kind->value,
            'code' => $this->code,
            'message' => $this->message,
            'retryable' => $this->retryable,
            'provider_code' => $this->providerCode,
            'error_type' => $this->errorType,
            'decline_code' => $this->declineCode,
            'param' => $this->param,
            'request_id' => $this->requestId,
            'http_status' => $this->httpStatus,
            'payment_id' => $this->paymentId,
            'details' => $this->details,
        ];
    }
}
