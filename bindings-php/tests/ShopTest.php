<?php

declare(strict_types=1);

namespace Tillway\Tests;

use Tillway\Tests\Support\Process;
use Tillway\Tests\Support\TestCase;

final class ShopTest extends TestCase
{
    private string $cookies = '';
    private string $url = '';

    public function testABuyerPaysAndTheOrderIsFulfilledOnce(): void
    {
        $shop = new Process([PHP_BINARY, self::ROOT . '/examples/laravel-shop/serve.php'], environment: ['PORT' => '0']);
        $origin = $shop->waitFor('~Listening on (\S+)~')[1];
        $token = [];
        preg_match('/name="_token" value="(\w+)"/', $this->visit("$origin/"), $token);

        $this->visit("$origin/checkout", ['_token' => $token[1], 'gateway' => 'stripe']);
        $order = $this->visit($this->url, ['action' => 'pay']);

        self::assertStringStartsWith("$origin/orders/", $this->url, $shop->output());
        self::assertStringContainsString('<dd id="status">succeeded</dd>', $order);
        self::assertStringContainsString('&lt;script&gt;', $order);
        self::assertStringContainsString('<dd id="fulfilled">1</dd>', $order);
    }

    /** @param ?array<string, string> $form */
    private function visit(string $url, ?array $form = null): string
    {
        $headers = ["Cookie: $this->cookies", 'Content-Type: application/x-www-form-urlencoded'];
        $options = ['header' => $headers, 'follow_location' => false, 'ignore_errors' => true];
        $options += $form === null ? [] : ['method' => 'POST', 'content' => http_build_query($form)];
        $stream = fopen($this->url = $url, 'r', context: stream_context_create(['http' => $options]));
        $head = implode("\n", stream_get_meta_data($stream)['wrapper_data']);
        $found = [];
        $this->cookies = preg_match('/^Set-Cookie: (shop_session=[^;]+)/mi', $head, $found) ? $found[1] : $this->cookies;
        if (!preg_match('/^Location: (\S+)/mi', $head, $found)) {
            return stream_get_contents($stream);
        }
        return $this->visit($found[1][0] === '/' ? preg_replace('~(?<=\d)/.*~', '', $url) . $found[1] : $found[1]);
    }
}
