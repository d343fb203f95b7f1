<?php

declare(strict_types=1);

namespace Tillway\Tests;

use Error;
use Nyholm\Psr7\ServerRequest;
use Tillway\EntityKind;
use Tillway\Gateway;
use Tillway\InvalidRequestError;
use Tillway\Tests\Support\TestCase;
use Tillway\WebhookContext;
use Tillway\WebhookEventType;
use Tillway\WebhookInput;
use Tillway\WebhookProcessingStatus;
use Tillway\WebhookProcessor;
use Tillway\WebhookReason;
use Tillway\WebhookValidationResult;

final class WebhookTest extends TestCase
{
    private const CONFIG = ['gateways' => ['stripe' => ['webhook_secret' => 'whsec_test']]];

    public function testAContextHasTypedFieldsAndItsRequest(): void
    {
        $input = self::signed(file_get_contents(self::ROOT . '/bench/stripe-event.json'));
        $context = self::process($input);

        self::assertSame(WebhookProcessingStatus::Processed, $context->status);
        self::assertSame(WebhookEventType::PaymentSucceeded, $context->eventType);
        self::assertSame([2599, 'USD', false], [$context->amount, $context->currency, $context->retryable]);
        self::assertSame($input, $context->rawInput);
        self::assertSame('payment_intent.succeeded', $context->rawData->providerEventType);
        self::assertSame(2599, $context->rawData->payload['data']['object']['amount']);
        self::assertSame([true, false], [isset($context->amount), isset($context->reasonCode)]);
        foreach (array_keys($context->toArray()) as $key) {
            $value = $context->{lcfirst(str_replace('_', '', ucwords($key, '_')))};
            self::assertSame($context->toArray()[$key], json_decode(json_encode($value), true), $key);
        }
    }

    public function testAContextIsImmutableAndItsCopiesOutliveIt(): void
    {
        $context = self::process(self::signed(file_get_contents(self::ROOT . '/bench/stripe-event.json')));
        self::thrown(Error::class, 'immutable', fn () => $context->amount = 1);
        self::thrown(Error::class, 'no field named amout', fn () => $context->amout);

        $copies = [clone $context, unserialize(serialize($context))];
        unset($context);
        foreach ($copies as $copy) {
            self::assertSame([2599, 'event'], [$copy->amount, $copy->rawData->payload['object']]);
        }
    }

    public function testARefusalKeepsOnlyTheRequest(): void
    {
        $context = self::process(new WebhookInput('{"type": "payment_intent.succeeded"}', providerId: 'stripe'));

        self::assertSame('stripe_signature_header_missing', $context->validationFailureReason->code);
        self::assertSame([null, null, null], [$context->eventType, $context->unknownEventReason, $context->rawData->payload]);
    }

    public function testNothingThatAStrangerSendsThrows(): void
    {
        $odd = ['a' => ['b' => ['c' => '1']], 'list' => [['x']], "\0nul" => 'x', 0 => "\xff", "\xfe" => ''];
        $input = new WebhookInput("\0\xff", ['0' => "\xff\0", 'Stripe-Signature' => ["t=\xff"]], $odd, $odd, "stripe", "\xff");

        self::assertSame(WebhookProcessingStatus::ValidationFailed, self::process($input)->status);
        self::assertSame("\0\xff", WebhookInput::fromArray($input->toArray())->rawBody);
        self::assertSame('1', $input->toArray()['query_params']['a[b][c]']);
        self::assertSame('missing_provider_processor', self::process($input->with(providerId: "stripe\0"))->reasonCode);
        self::assertSame('unknown_event_type', self::process(self::signed('{"type": " "}'))->unknownEventReason->code);
    }

    public function testMistakesAreNamed(): void
    {
        self::thrown(InvalidRequestError::class, 'a parsed body', fn () => new WebhookInput(['id' => 'evt_1']));
        self::thrown(InvalidRequestError::class, 'not stdClass', fn () => new WebhookInput(json_decode('{}')));
        self::thrown(InvalidRequestError::class, 'no provider_id', fn () => self::process(new WebhookInput('{}')));
        self::thrown(InvalidRequestError::class, 'blank', fn () => new WebhookReason(' ', 'message'));
        self::thrown(InvalidRequestError::class, 'exactly one reason', fn () => new WebhookValidationResult(false));
    }

    public function testHeadersAreFoundInAnyCaseAndKeptAsGiven(): void
    {
        $input = new WebhookInput(headers: $headers = ['X-A' => '1', 'x-a' => ['2', '3'], 'Authorization' => 'secret']);

        self::assertSame([['1', '2', '3'], []], [$input->getHeader('X-a'), $input->getHeader('X-B')]);
        self::assertSame($headers, $input->getHeaders());
        self::assertStringNotContainsString('secret', print_r($input, true));
        $context = self::process($input->with(providerId: 'stripe'));
        self::assertStringNotContainsString('secret', print_r($context->rawData, true));
    }

    public function testAPsr7RequestIsReadWhole(): void
    {
        $signed = self::signed(file_get_contents(self::ROOT . '/bench/stripe-event.json'));
        $headers = $signed->headers + ['Content-Type' => 'application/json'];
        $request = new ServerRequest('POST', '/hook?a.b=1', $headers, $signed->rawBody, '1.1', ['REMOTE_ADDR' => '192.0.2.1']);
        $request->getBody()->getContents();

        $input = WebhookInput::fromPsr7($request->withParsedBody(['id' => 'evt_1']), 'stripe');

        self::assertSame(2599, self::process($input)->amount);
        self::assertSame(['a.b=1', '192.0.2.1', []], [$input->queryString, $input->remoteAddr, $input->bodyParams]);
        self::assertSame($signed->rawBody, $request->getBody()->getContents());
        $eaten = (new ServerRequest('POST', '/hook', $headers))->withParsedBody(['id' => 'evt_1']);
        self::thrown(InvalidRequestError::class, 'consumed the raw body', fn () => WebhookInput::fromPsr7($eaten));
    }

    public function testCapabilitiesFollowTheEntities(): void
    {
        $config = ['gateways' => ['stripe' => ['entities' => ['payment']]]];
        $webhooks = (new Gateway($config))->capabilities()->webhooks;

        self::assertCount(count(WebhookEventType::cases()), $webhooks);
        self::assertTrue($webhooks->supports(WebhookEventType::PaymentSucceeded));
        self::assertNull($webhooks->unsupportedResultFor(WebhookEventType::PaymentSucceeded, EntityKind::Payment));
        $result = $webhooks->unsupportedResultFor(WebhookEventType::PaymentRefunded, EntityKind::Refund, 'charge.refunded');
        self::assertSame('charge.refunded', $result->reason->providerEventType);
    }

    private static function signed(string $body): WebhookInput
    {
        $header = 't=1000,v1=' . hash_hmac('sha256', "1000.$body", 'whsec_test');
        return new WebhookInput(rawBody: $body, headers: ['Stripe-Signature' => $header], providerId: 'stripe');
    }

    private static function process(WebhookInput $input): WebhookContext
    {
        return (new WebhookProcessor(self::CONFIG))->process($input, now: 1000);
    }
}
