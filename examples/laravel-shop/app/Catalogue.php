<?php

declare(strict_types=1);

namespace App;

final class Catalogue
{
    public const PRODUCT = 'Teapot <b>"Deluxe"</b> & cups <script>alert(1)</script>';
    public const BUYER = ['name' => 'Test Buyer', 'email' => 'buyer@example.com', 'phone' => '60123456789'];

    /** @return array{int, string} In minor units, in a currency that the provider takes. */
    public static function priceAt(string $gateway): array
    {
        return match ($gateway) {
            'yookassa', 'robokassa' => [199_000, 'RUB'],
            'chip', 'toyyibpay', 'senangpay', 'ipay88' => [10_900, 'MYR'],
            'fib', 'nasswallet', 'zaincash' => [34_000_000, 'IQD'],
            'razorpay' => [219_900, 'INR'],
            'midtrans' => [40_000_000, 'IDR'],
            default => [2599, 'USD'],
        };
    }
}
