<?php

declare(strict_types=1);

namespace Tillway\Tests;

use Example\AcmeDriver;
use RuntimeException;
use Tillway\Config;
use Tillway\ConfigError;
use Tillway\DeclinedError;
use Tillway\Driver;
use Tillway\EventRecognizer;
use Tillway\Gateway;
use Tillway\Operation;
use Tillway\OutcomeUnknownError;
use Tillway\PaymentIntent;
use Tillway\PaymentMapper;
use Tillway\PaymentRequest;
use Tillway\Payments;
use Tillway\PaymentStatus;
use Tillway\ProcessorRegistry;
use Tillway\ProviderValidator;
use Tillway\SignatureVerifier;
use Tillway\Tests\Support\Logger;
use Tillway\Tests\Support\Process;
use Tillway\Tests\Support\TestCase;
use Tillway\UnsupportedError;
use Tillway\WebhookEventType;
use Tillway\WebhookInput;
use Tillway\WebhookPayload;
use Tillway\WebhookPipeline;
use Tillway\WebhookProcessingResult;
use Tillway\WebhookProcessor;
use Tillway\WebhookReason;
use Tillway\WebhookValidationResult;

final class ExtensionsTest extends TestCase
{
    public static function setUpBeforeClass(): void
    {
        require_once self::ROOT . '/examples/php/AcmeDriver.php';
    }

    public function testTheExampleIsPaidOnce(): void
    {
        $output = Process::run([PHP_BINARY, self::ROOT . '/examples/php/own-gateway.php'], $this->folder->path);

        self::assertSame("rejected\nfulfil 2599\napplied\nduplicate\n", $output);
    }

    public function testAGatewayOfOnesOwnHasTheLedgersGuarantees(): void
    {
        $payments = new Payments($config = $this->acme(AcmeDriver::class));
        $payment = $payments->start('acme', 'ORD-1', 2599, 'EUR');
        self::assertSame($payment->paymentId, $payments->start('acme', 'ORD-1', 2599, 'EUR')->paymentId);

        $body = json_encode(['event' => 'paid', 'id' => $payment->paymentId, 'total' => '0.01', 'currency' => 'EUR']);
        $headers = ['Acme-Signature' => hash_hmac('sha256', $body, 's')];
        $payments->handleWebhook(new WebhookInput($body, $headers, providerId: 'acme'));

        self::assertSame(PaymentStatus::Held, $payments->get('ORD-1')->status);
        self::assertTrue((new Gateway($config))->supports(Operation::CreateCheckout));
        self::thrown(UnsupportedError::class, '', fn () => (new Gateway($config))->createRefund('acme_1'));
    }

    public function testADriversExceptionKeepsItsClassOrIsAnUnknownOutcome(): void
    {
        $throwing = fn (RuntimeException $failure): Gateway => new Gateway($this->acme(
            fn (): Driver => new class (['failure' => $failure]) extends Driver {
                public function createCheckout(PaymentRequest $request): PaymentIntent
                {
                    throw $this->settings['failure'];
                }
            },
        ));
        $declined = $throwing(new DeclinedError('no funds', declineCode: 'insufficient_funds'));
        $broken = $throwing($cause = new RuntimeException('socket closed'));

        $error = self::thrown(DeclinedError::class, 'no funds', fn () => $declined->createCheckout(100, 'EUR'));
        self::assertSame('insufficient_funds', $error->declineCode);
        $error = self::thrown(OutcomeUnknownError::class, 'socket closed', fn () => $broken->createCheckout(100, 'EUR'));
        self::assertSame($cause, $error->getPrevious());
    }

    public function testADriversSecretsReachNeitherTheLogNorADump(): void
    {
        $driver = new class (['api_key' => 'planted-secret']) extends Driver {
            public function createCheckout(PaymentRequest $request): PaymentIntent
            {
                throw new RuntimeException("no answer for {$this->settings['api_key']}");
            }
        };
        $data = ['gateways' => ['acme' => ['api_key' => 'planted-secret']]];
        $gateway = new Gateway(new Config($data, $logger = new Logger(), ['acme' => fn (): Driver => $driver]));

        $error = self::thrown(OutcomeUnknownError::class, 'no answer', fn () => $gateway->createCheckout(100, 'EUR'));

        self::assertStringContainsString('RuntimeException in ' . __FILE__, $logger->text());
        self::assertSame([], array_filter(array_column($logger->records, 'context')));
        self::assertStringNotContainsString('planted-secret', $error->getMessage() . $logger->text() . print_r($driver, true));
    }

    public function testAPipelineRunsBehindItsValidator(): void
    {
        $config = new Config([], new Logger(), validators: [self::validator()], processors: [self::pipeline()]);
        $process = fn (string $token, string $body) => (new WebhookProcessor($config))
            ->process(new WebhookInput($body, ['Token' => $token], providerId: 'own'));

        $context = $process('right', '{"kind": "paid", "state": "ok"}');
        self::assertSame([WebhookEventType::PaymentSucceeded, 'ok'], [$context->eventType, $context->paymentStatus]);
        self::assertSame(['paid', 'ok'], [$context->providerEventType, $context->rawData->payload['state']]);
        self::assertSame('other', $process('right', '{"kind": "other"}')->unknownEventReason->providerEventType);
        self::assertSame(['bad_token', false], [($refused = $process('wrong', '{}'))->reasonCode, $refused->retryable]);
        self::assertSame(['extension_failed', true], [($failed = $process('throw', '{}'))->reasonCode, $failed->retryable]);
    }

    public function testPayPalsSignatureCheckCanBeReplaced(): void
    {
        $verifier = new class implements SignatureVerifier {
            public function verify(WebhookInput $input, string $webhookId): WebhookValidationResult
            {
                return WebhookValidationResult::failure(new WebhookReason('own_check', "refused for $webhookId"));
            }
        };
        $processor = new WebhookProcessor(new Config($this->config('paypal'), verifiers: ['paypal' => $verifier]));

        self::assertSame('own_check', $processor->process($this->simulator()->sampleEvent('paypal'))->reasonCode);
    }

    public function testUnsafeRegistrationsAreRefused(): void
    {
        self::thrown(ConfigError::class, 'anyone could forge', fn () => new Config([], processors: [self::pipeline()]));
        self::thrown(ConfigError::class, 'more than one', fn () => new ProcessorRegistry(self::pipeline(), self::pipeline()));
        self::thrown(ConfigError::class, 'subclass of', fn () => $this->acme(RuntimeException::class));

        $processor = new WebhookProcessor(new Config([], processors: [self::pipeline()], allowUnverified: ['own']));
        self::assertNull($processor->process(new WebhookInput('{"kind": "paid"}', providerId: 'own'))->reasonCode);
    }

    private function acme(string|callable $driver): Config
    {
        return new Config(['gateways' => ['acme' => ['secret' => 's']]] + $this->config(), new Logger(), ['acme' => $driver]);
    }

    private static function validator(): ProviderValidator
    {
        return new class implements ProviderValidator {
            public function providerId(): string
            {
                return 'own';
            }

            public function validate(WebhookInput $input): WebhookValidationResult
            {
                return match ($input->getHeader('token')) {
                    ['right'] => WebhookValidationResult::success(),
                    ['wrong'] => WebhookValidationResult::failure(new WebhookReason('bad_token', 'the token is wrong')),
                };
            }
        };
    }

    private static function pipeline(): WebhookPipeline
    {
        $steps = new class implements EventRecognizer, PaymentMapper {
            public function recognizeProviderEventType(WebhookInput $input): ?string
            {
                return json_decode($input->rawBody)->kind;
            }

            public function recognizeEventType(string $providerEventType): ?WebhookEventType
            {
                return $providerEventType === 'paid' ? WebhookEventType::PaymentSucceeded : null;
            }

            public function mapPaymentWebhook(WebhookPayload $payload): WebhookProcessingResult
            {
                return WebhookProcessingResult::processed($payload->eventType);
            }

            public function extractPaymentStatus(WebhookPayload $payload): ?string
            {
                return $payload->data['state'] ?? null;
            }
        };
        return new WebhookPipeline('own', $steps, null, $steps);
    }
}
