<?php

declare(strict_types=1);

namespace Tillway\Tests\Package;

use Illuminate\Filesystem\Filesystem;
use Illuminate\Foundation\PackageManifest;
use Tillway\Internal\Declarations;
use Tillway\Laravel\TillwayServiceProvider;
use Tillway\Tests\Support\Fpm;
use Tillway\Tests\Support\Process;
use Tillway\Tests\Support\TestCase;

/** The package as a user installs it, outside the checkout. */
final class InstallTest extends TestCase
{
    public function testTheZipRunsTheReadmeAndTheManual(): void
    {
        $this->installZip();

        $this->assertTheReadmeRuns();
        $manual = preg_replace('/^<\?php/', '', self::blocks('docs/php.md'));
        foreach (array_slice($manual, 1) as $block) {
            $script = $this->folder->write('manual.php', "<?php require '" . __DIR__ . "/../scripts/manual-setting.php';\n$block");
            self::assertDoesNotMatchRegularExpression('/Warning|Deprecated/', $this->inApplication([PHP_BINARY, $script]));
        }
        self::assertStringContainsString(Declarations::VERSION, $this->inApplication(['vendor/bin/tillway', '--version']));
    }

    public function testTheZipWorksUnderFpmAndIsDiscoveredByLaravel(): void
    {
        $this->installZip();
        $fpm = new Fpm(['opcache.preload' => "{$this->folder->path}/vendor/tillway/tillway/preload.php"]);
        $code = '<?php require "vendor/autoload.php"; echo Tillway\Amount::format(2599, "USD");';
        self::assertSame('25.99 USD', $fpm->request($this->folder->write('index.php', $code)));

        require_once 'Illuminate/autoload.php';
        $manifest = new PackageManifest(new Filesystem(), $this->folder->path, "{$this->folder->path}/packages.php");
        self::assertSame([TillwayServiceProvider::class], $manifest->providers());
    }

    public function testMemoryStaysFlatOverAMillionWebhooks(): void
    {
        $this->installZip();

        $growth = $this->inApplication([PHP_BINARY, __DIR__ . '/../scripts/memory.php', self::ROOT . '/bench/stripe-event.json']);

        self::assertMatchesRegularExpression('/^-?\d+$/', $growth);
        self::assertLessThan(2048, (int) $growth, 'kilobytes');
    }

    public function testAnInstallFromGitSaysHowToBuildTheLibrary(): void
    {
        $this->installFromGit();

        $process = new Process(['vendor/bin/tillway', '--version'], $this->folder->path);

        self::assertSame(1, $process->wait());
        self::assertStringContainsString('run vendor/bin/tillway-build', $process->output());
    }

    /** @group build */
    public function testAnInstallFromGitBuildsAndRunsTheReadme(): void
    {
        $this->installFromGit();
        Process::run(['vendor/bin/tillway-build'], $this->folder->path);

        $this->assertTheReadmeRuns();
    }

    private function assertTheReadmeRuns(): void
    {
        $example = current(preg_grep('/Payments/', [...self::blocks('README.md'), ...self::blocks('docs/php.md')]));
        $head = str_starts_with($example, '<?php') ? '' : "<?php require 'vendor/autoload.php';\n";
        $script = $this->folder->write('readme.php', $head . $example);

        self::assertStringContainsString('ORD-1', $this->inApplication([PHP_BINARY, $script]));
    }

    private function installZip(): void
    {
        $zip = getenv('TILLWAY_ZIP') ?: self::fail('Run this with `make test-php-package`');
        $this->folder->write('packages/' . basename($zip), file_get_contents($zip));
        $this->install('artifact', 'packages', '^' . Declarations::VERSION);
    }

    private function installFromGit(): void
    {
        if (!file_exists(self::ROOT . '/.git')) {
            self::markTestSkipped('This is no git checkout.');
        }
        $origin = "{$this->folder->path}/origin.git";
        Process::run(['git', 'init', '--quiet', '--bare', '--initial-branch=main', $origin]);
        Process::run(['git', 'fetch', '--quiet', '--update-shallow', realpath(self::ROOT), 'HEAD:main'], $origin);
        $this->install('vcs', "file://$origin", 'dev-main');
    }

    private function install(string $type, string $url, string $version): void
    {
        $this->folder->write('composer.json', '{"repositories": {"packagist.org": false}}');
        $this->inApplication(['composer', 'config', 'repositories.tillway', $type, $url]);
        $this->inApplication(['composer', 'require', '--no-audit', "tillway/tillway:$version"]);
    }

    /** @param list<string> $command Run with no Rust on the path. */
    private function inApplication(array $command): string
    {
        return Process::run($command, $this->folder->path, [
            'PATH' => '/usr/bin:/bin',
            'COMPOSER_HOME' => "{$this->folder->path}/.composer",
            'COMPOSER_ALLOW_SUPERUSER' => '1',
        ]);
    }
}
