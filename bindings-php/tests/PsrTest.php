<?php

declare(strict_types=1);

namespace Tillway\Tests;

use Closure;
use Nyholm\Psr7\Factory\Psr17Factory;
use Nyholm\Psr7\Response;
use Nyholm\Psr7\ServerRequest;
use PDO;
use Psr\Container\ContainerInterface;
use Psr\EventDispatcher\EventDispatcherInterface;
use Psr\Http\Message\ResponseFactoryInterface;
use Psr\Http\Message\ResponseInterface;
use Psr\Http\Message\ServerRequestInterface;
use Psr\Http\Server\RequestHandlerInterface;
use Symfony\Component\Console\Tester\CommandTester;
use Tillway\Config;
use Tillway\Events\PaymentSucceeded;
use Tillway\Events\WebhookVerificationFailed;
use Tillway\Payments;
use Tillway\Psr\ProviderMiddleware;
use Tillway\Psr\RequestHandler;
use Tillway\Tests\Support\TestCase;
use Tillway\WebhookInput;

/** The PSR adapters, as the definitions in config/yii put them together. */
final class PsrTest extends TestCase implements EventDispatcherInterface, RequestHandlerInterface
{
    /** @var list<object> */
    private array $events = [];

    public function dispatch(object $event): object
    {
        return $this->events[] = $event;
    }

    /** Stands for the CSRF middleware. */
    public function handle(ServerRequestInterface $request): ResponseInterface
    {
        return new Response(422);
    }

    public function testAWebhookPassesBeforeTheCsrfCheckAndIsDispatchedOnce(): void
    {
        $container = $this->container();
        $middleware = new ProviderMiddleware($container->get(RequestHandler::class));
        $payment = $container->get(Payments::class)->start('stripe', 'ORD-1', 2599, 'USD');
        $webhooks = $this->simulator()->pay('stripe', $payment->paymentId);

        foreach ([...$webhooks, ...$webhooks] as $webhook) {
            $request = self::request($webhook)->withAttribute('requestClientIp', '192.0.2.7');
            self::assertSame(200, $middleware->process($request, $this)->getStatusCode());
        }
        self::assertSame(['ORD-1'], array_column($this->heard(PaymentSucceeded::class), 'reference'));
        self::assertSame('192.0.2.7', $container->get(Payments::class)->listWebhooks()->items[0]->remoteAddr);

        self::assertSame(401, $middleware->process(self::request(new WebhookInput('{}')), $this)->getStatusCode());
        self::assertCount(1, $this->heard(WebhookVerificationFailed::class));
        foreach (['/payments/status', '/payments/pay/x', '/webhooks/stripe', '/paymentsx/webhooks/stripe'] as $path) {
            self::assertSame(422, $middleware->process(new ServerRequest('POST', $path), $this)->getStatusCode(), $path);
        }
    }

    public function testAFaultyConfigLeavesOtherRoutesAlone(): void
    {
        $handler = $this->container([Config::class => fn () => new Config(['gatways' => []])])->get(RequestHandler::class);

        self::assertSame(422, (new ProviderMiddleware($handler))->process(new ServerRequest('GET', '/'), $this)->getStatusCode());
    }

    public function testTheLedgersFileIsFoundFromTheApplicationsRoot(): void
    {
        $aliases = new class ($this->folder->path) {
            public function __construct(private readonly string $root)
            {
            }

            public function get(string $path): string
            {
                return str_replace('@root', $this->root, $path);
            }
        };
        foreach (['tillway.db' => [], 'own.db' => ['database' => 'sqlite:own.db']] as $file => $config) {
            $payments = $this->container(['Yiisoft\Aliases\Aliases' => $aliases], $config)->get(Payments::class);
            self::assertSame("sqlite:{$this->folder->path}/$file", $payments->health()->location);
        }
    }

    public function testPagesCarryTheCsrfToken(): void
    {
        $token = new class {
            public function getValue(): string
            {
                return 'secret"token';
            }
        };
        $handler = $this->container(['Yiisoft\Csrf\CsrfTokenInterface' => $token])->get(RequestHandler::class);

        $response = $handler->handle(new ServerRequest('GET', '/payments/status'));

        self::assertStringStartsWith('text/html', $response->getHeaderLine('Content-Type'));
        self::assertMatchesRegularExpression('/name="_csrf" value="secret&\S+;token"/', $response->getBody()->getContents());
        self::assertSame(404, $handler->handle(new ServerRequest('GET', '/elsewhere'))->getStatusCode());
    }

    public function testTheCommandRecoversALostWebhook(): void
    {
        require_once 'Symfony/Component/Console/autoload.php';
        $payments = $this->container()->get(Payments::class);
        $this->simulator()->pay('stripe', $payments->start('stripe', 'ORD-1', 2599, 'USD')->paymentId);
        $class = (require __DIR__ . '/../config/yii/params.php')['yiisoft/yii-console']['commands']['tillway:work'];

        self::assertSame(0, (new CommandTester(new $class($payments)))->execute([]));
        self::assertCount(1, $this->heard(PaymentSucceeded::class));
    }

    public function testTheManualsListenerIsSafeToRepeat(): void
    {
        $payments = $this->container()->get(Payments::class);
        $webhooks = $this->simulator()->pay('stripe', $payments->start('stripe', 'ORD-1', 2599, 'USD')->paymentId);
        [$listener, $psr] = array_values(preg_grep('/final class MarkOrderPaid|new RequestHandler/', self::blocks('docs/yii.md')));
        eval($listener);
        $database = new PDO('sqlite::memory:');
        $database->exec("CREATE TABLE orders (reference, paid_at); INSERT INTO orders VALUES ('ORD-1', NULL)");
        [$config, $dispatcher, $responseFactory] = [$this->config(), $this, new Psr17Factory()];
        [$request, $response] = [self::request($webhooks[0]), null];
        eval($psr);
        array_map($payments->handleWebhook(...), $webhooks);

        [$event] = $this->heard(PaymentSucceeded::class);
        array_map(new \App\MarkOrderPaid($database), [$event, $event]);

        self::assertSame(200, $response->getStatusCode());
        self::assertEquals(2, $database->query('SELECT total_changes()')->fetchColumn());
    }

    /** @return list<object> */
    private function heard(string $class): array
    {
        return array_values(array_filter($this->events, fn (object $event): bool => $event instanceof $class));
    }

    private static function request(WebhookInput $webhook): ServerRequestInterface
    {
        return new ServerRequest('POST', '/payments/webhooks/stripe', $webhook->headers, $webhook->rawBody);
    }

    /**
     * @param array<string, object> $services
     * @param ?array<string, mixed> $config
     */
    private function container(array $services = [], ?array $config = null): ContainerInterface
    {
        require_once 'Psr/Container/autoload.php';
        $params = require __DIR__ . '/../config/yii/params.php';
        $params['tillway/tillway']['config'] = $config ?? $this->config() + ['reconcile_min_age_seconds' => 0];
        $services += [EventDispatcherInterface::class => $this, ResponseFactoryInterface::class => new Psr17Factory()];
        $services += (require __DIR__ . '/../config/yii/di.php') + (require __DIR__ . '/../config/yii/di-web.php');
        return new class ($services) implements ContainerInterface {
            /** @param array<string, object> $services */
            public function __construct(private array $services)
            {
            }

            public function get(string $id): object
            {
                $service = $this->services[$id];
                return $this->services[$id] = $service instanceof Closure ? $service($this) : $service;
            }

            public function has(string $id): bool
            {
                return isset($this->services[$id]);
            }
        };
    }
}
