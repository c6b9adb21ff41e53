#!/usr/bin/env bash
# Serves the reference application from docker-compose.yml, restarts MySQL under it, and saves a
# form. The check itself is in test/compose.
set -euo pipefail
cd "$(dirname "$0")/.."
exec npm run -s test:compose -- "$@"
