#!/usr/bin/env node
// The `tillway` command.

import { native } from "./native.js";

process.exitCode = native.runCommand(process.argv.slice(2));
