<?php

declare(strict_types=1);

namespace App\Models;

use Illuminate\Database\Eloquent\Model;

/**
 * @property string $reference
 * @property int $total In minor units.
 * @property string $currency
 * @property ?string $paid_at
 * @property int $fulfilled
 */
final class Order extends Model
{
    /** @var list<string> */
    protected $fillable = ['reference', 'total', 'currency'];
}
