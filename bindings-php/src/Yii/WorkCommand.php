<?php

declare(strict_types=1);

namespace Tillway\Yii;

use Symfony\Component\Console\Command\Command;
use Symfony\Component\Console\Input\InputInterface;
use Symfony\Component\Console\Output\OutputInterface;
use Tillway\Internal\Upkeep;
use Tillway\Payments;

/** @internal The task to run every minute. */
final class WorkCommand extends Command
{
    public function __construct(private readonly Payments $payments)
    {
        parent::__construct('tillway:work');
        $this->setDescription('Reconcile open payments, and deliver the events that are due');
    }

    protected function execute(InputInterface $input, OutputInterface $output): int
    {
        $output->writeln(Upkeep::run($this->payments));
        return self::SUCCESS;
    }
}
