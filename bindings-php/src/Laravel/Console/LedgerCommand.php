<?php

declare(strict_types=1);

namespace Tillway\Laravel\Console;

use Illuminate\Console\Command;
use JsonSerializable;
use Symfony\Component\Console\Output\OutputInterface;
use Tillway\PaymentError;
use Tillway\Payments;

/** @internal Prints one call's result. */
abstract class LedgerCommand extends Command
{
    public function handle(Payments $payments): int
    {
        try {
            $result = $this->work($payments);
        } catch (PaymentError $error) {
            $this->error($error->getMessage());
            return 1;
        }
        // Raw, since a buyer's text could read as console markup.
        $text = is_string($result) ? $result : json_encode($result, JSON_PRETTY_PRINT | JSON_UNESCAPED_SLASHES);
        $this->output->writeln($text, OutputInterface::OUTPUT_RAW);
        return 0;
    }

    abstract protected function work(Payments $payments): JsonSerializable|string;
}
