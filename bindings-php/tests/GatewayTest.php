<?php

declare(strict_types=1);

namespace Tillway\Tests;

use ReflectionClass;
use Tillway\Amount;
use Tillway\AuthenticationError;
use Tillway\CaptureMethod;
use Tillway\Config;
use Tillway\ConfigError;
use Tillway\Customer;
use Tillway\DeclinedError;
use Tillway\ErrorKind;
use Tillway\Gateway;
use Tillway\IntentStatus;
use Tillway\InternalError;
use Tillway\Internal\Native;
use Tillway\InvalidRequestError;
use Tillway\Item;
use Tillway\PaymentMethod;
use Tillway\PaymentRequest;
use Tillway\Signature;
use Tillway\TestMethod;
use Tillway\Tests\Support\Logger;
use Tillway\Tests\Support\TestCase;
use Tillway\UnsupportedError;

final class GatewayTest extends TestCase
{
    public function testAPaymentIsHeldCapturedAndRefunded(): void
    {
        $stripe = new Gateway($this->config(), 'stripe');
        $metadata = ['cartId' => 'A', 'cart_id' => 'B', '7' => 'C'];
        $intent = $stripe->createPaymentIntent(2599, 'usd', 'ORD-1', captureMethod: CaptureMethod::Manual, metadata: $metadata);
        $this->simulator()->pay('stripe', $intent->id);

        self::assertSame(IntentStatus::RequiresCapture, $stripe->retrievePaymentIntent($intent)->status);
        $captured = $stripe->capturePaymentIntent($intent->id, amount: 2000);
        self::assertSame([2000, 'USD'], [$captured->amountReceived, $captured->currency]);
        self::assertEquals($metadata, array_intersect_key($captured->metadata, $metadata));
        self::assertSame(500, $stripe->createRefund($intent->id, ['amount' => 500, 'metadata' => []])->amount);
        self::assertSame([500], array_column($stripe->listRefunds($intent->id), 'amount'));
    }

    public function testAMethodTakesItsModelAndNamedFieldsWin(): void
    {
        $stripe = new Gateway($this->config());
        $request = new PaymentRequest(amount: 100, currency: 'EUR', items: [['name' => 'Tea']], reference: 'A');
        $intent = $stripe->createPaymentIntent($request, reference: 'B');
        $customer = $stripe->createCustomer(new Customer(name: 'Ada', address: ['postal_code' => 'N1']));

        self::assertSame([100, 'EUR', 'B'], [$intent->amount, $intent->currency, $intent->reference]);
        self::assertSame('N1', $stripe->retrieveCustomer($customer->id)->address->postalCode);
        self::assertEquals($request, PaymentRequest::fromArray($request->toArray()));
    }

    public function testErrorsHaveAClassForEachKind(): void
    {
        $config = $this->config();
        $method = $this->simulator()->testMethod('stripe', TestMethod::Declines);
        $charge = fn () => (new Gateway($config))->createPaymentIntent(100, 'USD', paymentMethodId: $method, confirm: true);
        $error = self::thrown(DeclinedError::class, '', $charge);
        self::assertSame([ErrorKind::Declined, 'card_declined', 402], [$error->kind, $error->providerCode, $error->httpStatus]);

        $error = self::thrown(InvalidRequestError::class, '', fn () => (new Gateway($config))->retrievePaymentIntent('pi_no'));
        self::assertSame(['not_found', 'not_found', false], [$error->code, $error->getCode(), $error->retryable]);

        $config['gateways']['stripe']['api_key'] = 'sk_test_wrong';
        self::thrown(AuthenticationError::class, '', fn () => (new Gateway($config))->retrieveCustomer('cus_1'));
        self::thrown(UnsupportedError::class, '', fn () => (new Gateway($this->config('fib')))->retrieveCustomer('cus_1'));
        self::thrown(ConfigError::class, 'api_key', fn () => new Gateway(['gateways' => ['stripe' => ['apikey' => 'x']]]));
        self::thrown(ConfigError::class, '"stripe"', fn () => new Gateway($config, 'strpie'));
    }

    public function testAFloatIsNeverAnAmount(): void
    {
        $stripe = new Gateway($this->config());
        foreach ([25.99, 25.0, NAN] as $amount) {
            $uses = [
                fn () => $stripe->createPaymentIntent(amount: $amount, currency: 'USD'),
                fn () => $stripe->createRefund('pi_1', amount: $amount),
                fn () => new Item('Tea', amount: $amount),
                fn () => Amount::toDecimal($amount, 'USD'),
                fn () => Amount::fromDecimal($amount, 'USD'),
            ];
            foreach ($uses as $use) {
                self::assertSame('invalid_amount', self::thrown(InvalidRequestError::class, 'not a float', $use)->code);
            }
        }
        self::thrown(InvalidRequestError::class, 'not a float', fn () => $stripe->createRefund('pi_1', ['amount' => 5.0]));
        self::assertSame([], $this->simulator()->exchanges('stripe'));
    }

    public function testPhpCoercesNothingIntoAnAmount(): void
    {
        $stripe = new Gateway($this->config());
        // A call from an internal function is coercive, as one from a file without strict_types is.
        foreach ([true, false, '25'] as $amount) {
            $uses = [
                fn () => array_map($stripe->createRefund(...), ['pi_1'], [$amount]),
                fn () => array_map($stripe->createPaymentIntent(...), [$amount], ['USD']),
                fn () => (new ReflectionClass(Item::class))->newInstance('Tea', 1, $amount),
                fn () => array_map(Amount::toDecimal(...), [$amount], ['USD']),
                fn () => array_map(Amount::format(...), [$amount], ['USD']),
            ];
            foreach ($uses as $use) {
                self::assertSame('invalid_amount', self::thrown(InvalidRequestError::class, 'minor units', $use)->code);
            }
        }
        self::assertSame([], $this->simulator()->exchanges('stripe'));
    }

    public function testBadValuesAreNamed(): void
    {
        $stripe = new Gateway($this->config());
        self::thrown(InvalidRequestError::class, 'card, paypal', fn () => new PaymentMethod(type: 'cheque'));
        self::thrown(InvalidRequestError::class, '"emial"', fn () => $stripe->createCheckout(1, customer: ['emial' => '']));
        self::thrown(InvalidRequestError::class, 'amount', fn () => $stripe->createCheckout(currency: 'USD'));
        self::thrown(InvalidRequestError::class, 'UTF-8', fn () => $stripe->createCustomer(name: "\xff"));
    }

    public function testAConfigFileReadsTheEnvironment(): void
    {
        putenv('TILLWAY_TEST_DRIVER=stripe');
        $gateway = new Gateway($this->folder->write('tillway.toml', "[gateways.cards]\ndriver = '\${TILLWAY_TEST_DRIVER}'"));

        self::assertSame(['cards', 'stripe', true], [$gateway->name, $gateway->driver, $gateway->supports('create_refund')]);
    }

    public function testEachConfigHasItsOwnLoggerAndNoSecretReachesIt(): void
    {
        [$used, $idle, $data] = [new Logger(), new Logger(), $this->config()];
        $gateways = [new Gateway(new Config($data, $used)), new Gateway(new Config($data, $idle))];
        $gateways[0]->createCustomer(name: 'Ada');

        self::assertMatchesRegularExpression('~^debug .*/v1/customers~m', $used->text());
        self::assertSame([], $idle->records);
        self::assertStringNotContainsString($data['gateways']['stripe']['api_key'], $used->text() . print_r($gateways, true));
    }

    public function testAPanicIsAnOrdinaryException(): void
    {
        self::assertSame('panic', self::thrown(InternalError::class, 'panicked', fn () => Native::get()->call('_panic'))->code);
        self::assertSame('25.99', Amount::toDecimal(2599, 'USD'));
    }

    public function testHelpersAgreeWithPhp(): void
    {
        $mac = hash_hmac('sha256', "\xff\0", 'key');
        self::assertSame($mac, Signature::hmac('sha256', 'key', "\xff\0"));
        self::assertTrue(Signature::verifyHmac('sha256', 'key', "\xff\0", base64_encode(hex2bin($mac))));
        self::assertFalse(Signature::verifyHmac('sha256', 'key', "\xff\0", "\xff"));

        [$key, $signature] = [openssl_pkey_new(['private_key_bits' => 2048]), ''];
        openssl_sign('data', $signature, $key, 'sha256');
        $verify = fn (string $data): bool => Signature::verifyRsaSha256(openssl_pkey_get_details($key)['key'], $data, $signature);
        self::assertSame([true, false], [$verify('data'), $verify('date')]);
        self::assertSame([1500, '1,278.99 MYR'], [Amount::fromDecimal('1.5', 'KWD'), Amount::format(127899, 'MYR')]);
    }

    public function testAClosedSimulatorSaysSo(): void
    {
        $this->simulator()->close();
        self::thrown(InvalidRequestError::class, 'closed', fn () => $this->simulator()->providers());
    }
}
