<?php

declare(strict_types=1);

namespace Example;

use Tillway\Amount;
use Tillway\Capabilities;
use Tillway\ConfigError;
use Tillway\Driver;
use Tillway\IntentStatus;
use Tillway\NextAction;
use Tillway\NextActionType;
use Tillway\PaymentIntent;
use Tillway\PaymentRequest;
use Tillway\Signature;
use Tillway\WebhookCapabilities;
use Tillway\WebhookEvent;
use Tillway\WebhookEventType;
use Tillway\WebhookInput;
use Tillway\WebhookProcessingResult;
use Tillway\WebhookReason;
use Tillway\WebhookValidationResult;

/** A made-up provider whose checkout is a signed link, and which reports with signed JSON. */
class AcmeDriver extends Driver
{
    private const EVENTS = ['paid' => WebhookEventType::PaymentSucceeded, 'declined' => WebhookEventType::PaymentFailed];

    public function capabilities(): Capabilities
    {
        return new Capabilities(
            currencies: ['EUR', 'USD'],
            webhooks: WebhookCapabilities::supporting(...self::EVENTS),
        );
    }

    public function createCheckout(PaymentRequest $request): PaymentIntent
    {
        $id = "acme_$request->idempotencyKey";
        $query = http_build_query([
            'id' => $id,
            'total' => Amount::toDecimal($request->amount, $request->currency),
            'currency' => $request->currency,
            'back' => $request->returnUrl,
        ]);
        $url = "https://pay.acme.example/?$query&signature=" . Signature::hmac('sha256', $this->secret(), $query);
        return new PaymentIntent(
            id: $id,
            status: IntentStatus::RequiresAction,
            nextAction: new NextAction(NextActionType::Redirect, url: $url),
        );
    }

    public function validate(WebhookInput $input): WebhookValidationResult
    {
        $signature = $input->getHeader('Acme-Signature')[0] ?? '';
        return Signature::verifyHmac('sha256', $this->secret(), $input->rawBody, $signature)
            ? WebhookValidationResult::success()
            : WebhookValidationResult::failure(new WebhookReason('acme_signature_mismatch', 'the signature is wrong'));
    }

    public function process(WebhookInput $input): WebhookProcessingResult
    {
        $body = json_decode($input->rawBody, true, flags: JSON_THROW_ON_ERROR);
        if (!isset(self::EVENTS[$body['event']])) {
            return WebhookProcessingResult::unknownEvent($body['event']);
        }
        return WebhookProcessingResult::processed(new WebhookEvent(
            eventType: self::EVENTS[$body['event']],
            providerEventType: $body['event'],
            paymentId: $body['id'],
            amount: Amount::fromDecimal($body['total'], $body['currency']),
            currency: $body['currency'],
        ));
    }

    private function secret(): string
    {
        return $this->settings['secret'] ?? throw new ConfigError('the acme gateway needs its secret');
    }
}
