<?php

declare(strict_types=1);

namespace Tillway;

use Tillway\Internal\Registry;

/**
 * Validators by provider id. A blank or repeated id is refused.
 *
 * @extends Registry<ProviderValidator>
 */
final class ValidatorRegistry extends Registry
{
    public function __construct(ProviderValidator ...$validators)
    {
        parent::__construct('validator', $validators);
    }

    /** The one with exactly this id. */
    public function get(string $providerId): ?ProviderValidator
    {
        return $this->items[$providerId] ?? null;
    }
}
