<?php

declare(strict_types=1);

namespace Tillway\Tests;

use Closure;
use RuntimeException;
use Tillway\Config;
use Tillway\ConfigError;
use Tillway\Event;
use Tillway\EventType;
use Tillway\InvalidRequestError;
use Tillway\Notice;
use Tillway\PaymentError;
use Tillway\Payments;
use Tillway\PaymentStatus;
use Tillway\ReplyOutcome;
use Tillway\Tests\Support\Logger;
use Tillway\Tests\Support\Process;
use Tillway\Tests\Support\TestCase;
use Tillway\WebhookInput;

final class PaymentsTest extends TestCase
{
    /** @var list<Event> */
    private array $heard = [];

    public function testAPaymentIsRecordedOnceAndRefunded(): void
    {
        $payments = (new Payments($this->config()))->on(EventType::PaymentSucceeded, $this->hear(...));
        $webhooks = $this->paid($payments);
        self::assertTrue($payments->get('ORD-1')->isOpen());

        foreach ([...$webhooks, ...$webhooks] as $webhook) {
            $reply = $payments->handleWebhook($webhook);
            self::assertSame(200, $reply->status);
        }
        self::assertSame(ReplyOutcome::Duplicate, $reply->outcome);
        self::assertSame([2599], array_map(fn (Event $event): int => $event->payment->amount, $this->heard));

        $payments->refund('ORD-1', amount: 500);
        $payment = $payments->get('ORD-1');
        self::assertSame([PaymentStatus::PartiallyRefunded, 500], [$payment->status, $payment->refundedAmount]);
        self::assertSame([true, false, false], [$payment->isPaid(), $payment->isOpen(), $payment->isFailed()]);
        self::assertSame(500, $this->simulator()->books('stripe')[0]->refunded);
    }

    public function testEveryReportDecodes(): void
    {
        $payments = new Payments($this->config());
        array_map($payments->handleWebhook(...), $this->paid($payments));
        $event = $payments->listEvents(limit: 1)->items[0]->event;

        self::assertSame('ORD-1', $payments->list(status: PaymentStatus::Succeeded)->items[0]->reference);
        self::assertCount(1, $payments->timeline('ORD-1')->attempts);
        self::assertSame($event->id, $payments->replay($event->id)->event->id);
        self::assertSame('stripe', $payments->getWebhook($payments->listWebhooks()->items[0]->id)->gateway);
        self::assertSame([0, 'sqlite', null], [$payments->reconcile()->checked, $payments->health()->store, $payments->find('no')]);
    }

    public function testAListenerThatThrowsIsLoggedAndRunAgain(): void
    {
        $payments = new Payments(new Config($this->config(), $logger = new Logger()));
        $failure = new RuntimeException("out of stock \xff");
        $payments->on('payment.succeeded', function (Event $event) use ($failure): void {
            $this->hear($event);
            count($this->heard) > 1 || throw $failure;
        });
        $webhook = $this->success($this->paid($payments));

        self::assertSame(ReplyOutcome::ListenerFailed, $payments->handleWebhook($webhook)->outcome);
        self::assertContains(['exception' => $failure], array_column($logger->records, 'context'));
        self::assertStringContainsString('out of stock', $payments->getEvent($this->heard[0]->id)->deliveries[0]->lastError);
        self::assertSame(200, $payments->handleWebhook($webhook)->status);
        self::assertSame($this->heard[0]->id, $this->heard[1]->id);
    }

    public function testAGeneratorDoesNotCountAsDelivered(): void
    {
        $payments = (new Payments(new Config($this->config(), new Logger())))->on('payment.succeeded', fn () => yield);

        self::assertSame(ReplyOutcome::ListenerFailed, $payments->handleWebhook($this->success($this->paid($payments)))->outcome);
    }

    public function testMistakesAreNamed(): void
    {
        self::thrown(ConfigError::class, 'blank', fn () => new Payments(['database' => null]));
        $parsed = fn () => (new Payments($this->config()))->handleWebhook(['id' => 'evt_1']);
        self::thrown(InvalidRequestError::class, 'a parsed body', $parsed);
    }

    public function testAFailedDeliveryAfterTheCommitIsLoggedAndNotThrown(): void
    {
        $waiting = [];
        $config = new Config(['auto_migrate' => false] + $this->config(), $logger = new Logger());
        $payments = new Payments($config, afterCommit: function (Closure $run) use (&$waiting): void {
            $waiting[] = $run;
        });
        $payments->on('*', $this->hear(...));
        self::thrown(PaymentError::class, '', fn () => $payments->approve('ORD-1'));

        $waiting[0]();
        self::assertStringContainsString('after the commit', $logger->text());
    }

    public function testAListenerCanCallTheLedger(): void
    {
        $payments = new Payments($this->config());
        $payments->on('payment.succeeded', fn (Event $event) => $payments->refund($event->reference));
        $payments->on('payment.refunded', $this->hear(...));
        array_map($payments->handleWebhook(...), $this->paid($payments));

        self::assertSame([PaymentStatus::Refunded, 2599], [$payments->get('ORD-1')->status, $this->heard[0]->amount]);
    }

    public function testNoticesAndPatterns(): void
    {
        $reasons = [];
        $payments = (new Payments($this->config()))->on('webhook.*', function (Notice $notice) use (&$reasons): void {
            $reasons[] = $notice->reason;
        });

        self::assertSame(401, $payments->handleWebhook(new WebhookInput("\xff", providerId: 'stripe'))->status);
        self::assertSame(['stripe_signature_header_missing'], $reasons);
        self::thrown(InvalidRequestError::class, 'payment.succeeded', fn () => $payments->on('payment.succeded', 'strlen'));
    }

    public function testListenersWaitForTheApplicationsCommit(): void
    {
        $waiting = [];
        $payments = new Payments($this->config(), afterCommit: function (Closure $run) use (&$waiting): void {
            $waiting[] = $run;
        });
        $payments->on('payment.succeeded', $this->hear(...));
        array_map($payments->handleWebhook(...), $this->paid($payments));
        self::assertSame([], $this->heard);

        array_map(fn (Closure $run) => $run(), $waiting);
        self::assertCount(1, $this->heard);
    }

    /** @return array<string, array{string}> */
    public static function endings(): array
    {
        return ['exit' => ['exit(3)'], 'fatal error' => ["ini_set('memory_limit', '8M') && str_repeat('x', 9 << 20)"]];
    }

    /** @dataProvider endings */
    public function testAListenerThatEndsPhpLosesNoEvent(string $ending): void
    {
        $payments = new Payments($config = $this->config());
        $data = var_export([$config, $this->success($this->paid($payments))->toArray()], true);
        $process = new Process([PHP_BINARY, '-r', "require '" . self::AUTOLOAD . "'; [\$config, \$input] = $data;
            (new Tillway\Payments(\$config))->on('payment.succeeded', fn () => $ending)->handleWebhook(\$input);"]);
        self::assertContains($process->wait(), [3, 255], $process->output());

        $payments->on('payment.succeeded', $this->hear(...))->deliver(ignoreBackoff: true);
        self::assertCount(1, $this->heard);
    }

    public function testAForkedChildUsesTheLedgerOfItsParent(): void
    {
        $script = "require '" . self::AUTOLOAD . "'; \$simulator = new Tillway\Simulator(providers: ['stripe']);
            \$payments = new Tillway\Payments(['gateways' => ['stripe' => \$simulator->config('stripe')],
                'public_url' => 'https://shop.example']);
            \$payments->on('*', fn () => null)->start('stripe', 'BEFORE', 100, 'USD');
            if (pcntl_fork() === 0) { \$payments->start('stripe', 'CHILD', 100, 'USD'); exit; }
            pcntl_wait(\$status);
            \$payments->start('stripe', 'AFTER', 100, 'USD');
            echo \$status, ' ', implode(' ', array_column(\$payments->list()->items, 'reference'));";

        self::assertSame('0 AFTER CHILD BEFORE', Process::run([PHP_BINARY, '-r', $script], $this->folder->path));
    }

    private function hear(Event $event): void
    {
        $this->heard[] = $event;
    }

    /** @return list<WebhookInput> */
    private function paid(Payments $payments): array
    {
        $payment = $payments->start('stripe', reference: 'ORD-1', amount: 2599, currency: 'USD');
        return $this->simulator()->pay('stripe', $payment->paymentId);
    }

    /** @param list<WebhookInput> $webhooks */
    private function success(array $webhooks): WebhookInput
    {
        $isSuccess = fn (WebhookInput $one): bool => str_contains($one->rawBody, '"checkout.session.completed"');
        return array_values(array_filter($webhooks, $isSuccess))[0];
    }
}
