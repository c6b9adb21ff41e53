#!/usr/bin/env node
// For scripts that name node_modules/typeorm/cli.js, often behind ts-node or `node -r`.
import './dist/cli/main.js';
