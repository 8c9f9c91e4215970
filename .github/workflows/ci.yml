name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    name: ${{ matrix.backend }} back end, Node ${{ matrix.node }}
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        # `official-firestore` is Google's Firestore emulator beside the embedded Realtime Database.
        backend: [embedded, official-firestore, official]
        node: [20, 22]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
          cache: npm

      # With no database emulator downloaded, this runs every check on the embedded databases.
      - if: matrix.backend == 'embedded'
        run: .ci/run

      - if: matrix.backend != 'embedded'
        uses: actions/setup-java@v4
        with:
          distribution: temurin
          java-version: 21
      - if: matrix.backend != 'embedded'
        uses: actions/cache@v4
        with:
          path: ~/.cache/firebase/emulators
          key: emulators-${{ matrix.backend }}-${{ hashFiles('package-lock.json') }}
      - if: matrix.backend != 'embedded'
        run: |
          npm ci
          npx firebase setup:emulators:firestore
      - if: matrix.backend == 'official'
        run: npx firebase setup:emulators:database

      # The flag makes the job fail, not pass untested, if an emulator is not found.
      - if: matrix.backend != 'embedded'
        run: |
          npm start -- --once ${{ matrix.backend == 'official' && '--backend' || '--firestore-backend' }} official
          npm run test:official
