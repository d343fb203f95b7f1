<?xml version="1.0"?>
<ruleset name="Tillway">
  <file>.</file>
  <file>bin/tillway</file>
  <file>bin/tillway-build</file>
  <file>../examples/php</file>
  <file>../examples/laravel-shop</file>
  <file>../bench</file>
  <exclude-pattern>*/vendor/*</exclude-pattern>
  <exclude-pattern>*.blade.php</exclude-pattern>
  <arg name="extensions" value="php"/>
  <rule ref="PSR12"/>
  <rule ref="Generic.PHP.RequireStrictTypes"/>
  <rule ref="Generic.Files.LineLength">
    <exclude-pattern>generated/Internal/PaymentsFacade.php</exclude-pattern>
    <properties>
      <property name="lineLimit" value="132"/>
    </properties>
  </rule>
</ruleset>
