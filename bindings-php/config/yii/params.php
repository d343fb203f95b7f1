<?php

declare(strict_types=1);

use Tillway\Yii\WorkCommand;

return [
    'tillway/tillway' => [
        // Tillway's own config. The default database is tillway.db in the application's root.
        'config' => [],
        // The path of `public_url`.
        'prefix' => '/payments',
        // Classes of your own: drivers by name, and lists of validators and processors from the container.
        'drivers' => [],
        'validators' => [],
        'processors' => [],
    ],
    'yiisoft/yii-console' => [
        'commands' => ['tillway:work' => WorkCommand::class],
    ],
];
