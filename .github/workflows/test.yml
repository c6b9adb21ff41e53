name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

# Each npm script installs the packages and builds first, where that is needed.
jobs:
  servers:
    name: ${{ matrix.image }} on Node ${{ matrix.node }}
    runs-on: ubuntu-latest
    timeout-minutes: 20
    strategy:
      fail-fast: false
      matrix:
        image: ['mysql:8.4', 'mysql:5.7', 'mysql:8.0', 'mysql:9', 'mariadb:10.11', 'mariadb:11.8']
        node: [20]
        include:
          - { image: 'mysql:8.4', node: 24 }
    env:
      TEST_MYSQL_IMAGE: ${{ matrix.image }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: '${{ matrix.node }}', cache: npm }
      - run: npm test

  typeorm:
    name: TypeORM 0.3
    runs-on: ubuntu-latest
    timeout-minutes: 20
    env:
      TEST_MYSQL_IMAGE: mysql:8.4
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20, cache: npm }
      - run: npm run build
      - run: scripts/with-typeorm.sh 0.3 npm test

  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20, cache: npm }
      - run: npm run build
      - run: npm run check:format
      - run: npm run typecheck
      - run: npm run lint
      - run: npm run check:docs
      - run: npm run check:api

  suites:
    name: ${{ matrix.suite }}
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        suite: [long, compose, browser, package, postgres]
    env:
      TEST_MYSQL_IMAGE: mysql:8.4
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20, cache: npm }
      - run: npm run test:${{ matrix.suite }}

  # These start and kill server programs of their own, so they need them installed.
  programs:
    name: ${{ matrix.suite }}
    runs-on: ubuntu-latest
    container:
      image: node:20-bookworm
      options: --init --shm-size 4g
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        suite: [hosted, cluster, failover]
    steps:
      - uses: actions/checkout@v4
      - uses: mamba-org/setup-micromamba@v2
        id: conda
        with:
          environment-name: mysql
          create-args: --channel conda-forge mysql-server=8.4 mysql-client=8.4
          init-shell: none
      - if: matrix.suite == 'hosted'
        run: npm test
        env:
          TEST_HOSTED_MYSQLD: ${{ steps.conda.outputs.environment-path }}/bin/mysqld
      - if: matrix.suite == 'failover'
        run: npm run bench -- --quick failover
        env:
          TEST_MYSQLD: ${{ steps.conda.outputs.environment-path }}/bin/mysqld
          TEST_MYSQL8D: ${{ steps.conda.outputs.environment-path }}/bin/mysqld
      - if: matrix.suite == 'cluster'
        run: |
          apt-get update
          apt-get install -y --no-install-recommends mariadb-server galera-4 rsync redis-server \
            percona-toolkit
          npm run test:cluster
        env:
          DEBIAN_FRONTEND: noninteractive
          TEST_MYSQLD: /usr/sbin/mariadbd
          TEST_MYSQL8D: ${{ steps.conda.outputs.environment-path }}/bin/mysqld
