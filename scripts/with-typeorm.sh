#!/usr/bin/env bash
# Runs a command in a copy of the checkout that has another TypeORM 0.3.
#   scripts/with-typeorm.sh 0.3 npm test
set -euo pipefail
version=$1
shift
checkout=$(cd "$(dirname "$0")/.." && pwd)
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT

cd "$checkout"
git ls-files -z --cached --others --exclude-standard |
  tar --create --null --ignore-failed-read --files-from - | tar --extract --directory "$copy"
cp -a node_modules/. "$copy/node_modules"

cd "$copy"
npm install --no-save --ignore-scripts --no-audit --no-fund --loglevel=error \
  "typeorm@$version" typeorm-extension@3
"$@"
