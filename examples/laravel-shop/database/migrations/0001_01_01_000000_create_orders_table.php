<?php

declare(strict_types=1);

use Illuminate\Database\Migrations\Migration;
use Illuminate\Database\Schema\Blueprint;
use Illuminate\Support\Facades\Schema;

return new class extends Migration
{
    public function up(): void
    {
        Schema::create('orders', function (Blueprint $table): void {
            $table->id();
            $table->string('reference')->unique();
            $table->bigInteger('total');
            $table->string('currency');
            $table->timestamp('paid_at')->nullable();
            $table->integer('fulfilled')->default(0);
            $table->timestamps();
        });
    }
};
