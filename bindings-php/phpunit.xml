<?xml version="1.0"?>
<phpunit bootstrap="tests/bootstrap.php" cacheResult="false" failOnRisky="true" failOnWarning="true"
         convertDeprecationsToExceptions="true" beStrictAboutOutputDuringTests="true">
  <testsuites>
    <testsuite name="binding">
      <directory>tests</directory>
      <exclude>tests/Package</exclude>
    </testsuite>
    <testsuite name="package">
      <directory>tests/Package</directory>
    </testsuite>
  </testsuites>
</phpunit>
