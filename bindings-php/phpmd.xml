<?xml version="1.0"?>
<ruleset name="Tillway" xmlns="http://pmd.sf.net/ruleset/1.0.0">
  <description>Dead code, undefined variables and tangled methods.</description>
  <rule ref="rulesets/unusedcode.xml/UnusedLocalVariable"/>
  <rule ref="rulesets/unusedcode.xml/UnusedPrivateField"/>
  <rule ref="rulesets/cleancode.xml/UndefinedVariable"/>
  <rule ref="rulesets/cleancode.xml/DuplicatedArrayKey"/>
  <rule ref="rulesets/codesize.xml/CyclomaticComplexity"/>
  <rule ref="rulesets/design.xml/DevelopmentCodeFragment"/>
  <rule ref="rulesets/design.xml/EmptyCatchBlock"/>
</ruleset>
